"""A seeded run of bad luck on a rig, and an operator who answers it truthfully."""

import random
from collections import Counter
from contextlib import suppress

from supervisor.errors import ConflictError
from supervisor.state.alarm import WARNINGS
from supervisor.state.cell_events import CellStarted
from supervisor.state.decisions import cell as cell_actions
from supervisor.state.decisions import registration
from supervisor.state.decisions import samples as sample_actions
from tests.supervisor.rig import Rig


class Mayhem:
    def __init__(self, rig: Rig, seed: int):
        self.rig = rig
        self.random = random.Random(seed)
        self.happened = Counter()
        self.removed = set()
        self._stopped_at = None

    async def step(self):
        """One thing happens, then some time passes."""
        weights = {
            self.arrive: 6,
            self.load: 4,
            self.cancel: 2,
            self.change_urgency: 1,
            self.take_out: 1,
            self.recover: 6,
            self.judge: 3,
            self.mend: 2,
            **dict.fromkeys(self.accidents(), 2),
        }
        await self.do(self.random.choices(list(weights), list(weights.values()))[0])
        await self.rig.clock.sleep(self.random.choice([0, 0.5, 7, 20, 45, 130, 400]))
        self.assert_invariants()

    def accidents(self):
        return [
            self.break_arm,
            self.break_station,
            self.disable,
            self.restart,
            self.halt,
            self.pause,
        ]

    async def do(self, happening):
        with suppress(ConflictError):
            await happening()
            self.happened[happening.__name__] += 1

    async def arrive(self):
        types = self.random.choices(list(self.rig.types), k=self.random.randint(1, 4))
        await self.rig.register(*types, load=self.random.random() < 0.8)

    async def load(self):
        while wanted := self.rig.supervisor.published_plan.to_load():
            sample, position = wanted[0]
            await self.rig.act(
                registration.load, cell=self.rig.cell, sample_id=sample.id, position=position
            )

    async def cancel(self):
        if sample := self._any(self.rig.state.samples.values()):
            await self.rig.cancel(sample.id)

    async def change_urgency(self):
        if sample := self._any(self.rig.state.samples.values()):
            urgency = self.random.randrange(3)
            await self.rig.act(sample_actions.set_urgency, sample_id=sample.id, urgency=urgency)

    async def take_out(self):
        if sample := self._any(self.rig.state.bottles.values()):
            await self._take_out(sample.id)

    async def break_arm(self):
        when = self.random.choice(["before", "during", "after"])
        self.rig.world.faults.fail_arm(self.random.randint(1, 6), when)

    async def break_station(self):
        faults, station = self.rig.world.faults, self._machine()
        self.random.choice(
            [
                lambda: faults.slow(station, self.random.choice([1.3, 3])),
                lambda: faults.unreachable(station, self.random.choice([10, 200, 2000])),
                lambda: faults.silence(station),
                lambda: faults.fail_job(station),
                lambda: faults.spoil_result(station),
            ]
        )()

    async def disable(self):
        await self.rig.disable(
            self.random.choice([s.name for s in self.rig.cell.stations if s.tasks])
        )

    async def mend(self):
        self.rig.world.faults.clear()
        for station in self.rig.state.out_of_service:
            await self.rig.enable(station)

    async def restart(self):
        await self.rig.restart(after=self.random.choice([0, 5, 600]))

    async def halt(self):
        await self.rig.supervisor.executor.halt("test")

    async def pause(self):
        await self.rig.act(cell_actions.pause)

    async def recover(self):
        rig = self.rig
        if rig.state.mode == "needs_operator" and self.random.random() < 0.1:
            self.removed.add(rig.state.move.sample)
            rig.world.remove(rig.state.move.sample)
            await rig.resolve("removed")
        await rig.recover()

    async def judge(self):
        for sample in list(self.rig.state.bottles.values()):
            # An operator looks first, and does not send the arm into a station that works.
            machine = self.rig.world.machines.get(sample.at.station)
            if sample.work and machine and (machine.reachable or not machine.working):
                verdict = self.random.choice(["retry", "retry", "fail"])
                with suppress(ConflictError):
                    await self.rig.act(
                        sample_actions.judge_task, sample_id=sample.id, verdict=verdict
                    )

    async def tidy_up(self):
        """What an attentive operator does when passing by."""
        for chore in (self.recover, self.judge, self.load):
            await self.do(chore)
        for sample in list(self.rig.state.bottles.values()):
            if sample.has_ended:
                await self._take_out(sample.id)
        for alarm in self.rig.state.alarms:
            if alarm.kind in WARNINGS:
                await self.rig.act(cell_actions.acknowledge, alarm_id=alarm.id)

    async def wind_down(self):
        """With everything mended the cell must empty, or it is deadlocked."""
        await self.mend()
        for _ in range(50 + 10 * len(self.rig.state.samples)):
            await self.tidy_up()
            if not self.rig.state.samples:
                return
            await self.rig.clock.sleep(200)
            self.assert_invariants()
        raise AssertionError(f"the cell does not empty: {self.rig.describe()}")

    def assert_invariants(self):
        rig = self.rig
        if rig.running.done():
            rig.running.result()
        assert rig.world.damage == []
        stopped = rig.state.stopped_by not in (None, "pause")
        acts = sum(event["event"] in ("start", "pick") for event in rig.world.log)
        starts = len(rig.events(CellStarted))
        if stopped and self._stopped_at and self._stopped_at[0] == starts:
            assert acts == self._stopped_at[1], "something has started while the cell was stopped"
        self._stopped_at = (starts, acts) if stopped and not rig.world.robot.moving else None
        for spot, sample in rig.state.bottles.items():
            if not rig.state.is_moving(sample):
                assert rig.world.find(sample.id) == (spot.station, spot.position)

    async def account_for(self, sample_id):
        """Its state, once the store and the world are seen to agree on it."""
        sample = await self.rig.sample(sample_id)
        assert sample.has_ended
        if sample_id in self.removed or not sample.trail:
            assert sample.at is None
            assert self.rig.world.find(sample_id) is None
        elif sample.state == "done":
            await self.rig.assert_done(sample_id)
        else:
            assert sample.ending.reason
            self.rig.assert_closed_at(sample_id, self.rig.cell.exit.name, sample.treatment.lane)
        return sample.state

    async def _take_out(self, sample_id):
        await self.rig.act(sample_actions.remove, sample_id=sample_id)
        self.rig.world.remove(sample_id)
        self.removed.add(sample_id)

    def _any(self, samples):
        samples = list(samples)
        return self.random.choice(samples) if samples else None

    def _machine(self):
        return self.random.choice(self.rig.cell.machines).name
