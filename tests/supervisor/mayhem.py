"""A seeded run of bad luck on a rig, with every role acting at any moment."""

import random
from collections import Counter
from contextlib import suppress

from supervisor.cell.config import Cell
from supervisor.errors import ConflictError, InputError
from supervisor.state.allowed import CELL, offered
from supervisor.state.decisions import cell as cell_actions
from supervisor.state.decisions import corrections, tasks
from supervisor.state.decisions import samples as sample_actions
from supervisor.state.lanes import LaneCollected
from supervisor.store.lanes import ids_in_lane, mark_collected
from tests.supervisor.invariants import Invariants
from tests.supervisor.rig import Rig
from tests.supervisor.seeing_operator import Operator

PAUSES = (0, 0.5, 3, 7, 20, 20, 45, 45, 130, 400)
ANSWERS = ("source", "gripper", "target", "removed")


class Mayhem:
    def __init__(self, rig: Rig, seed: int):
        self.rig = rig
        self.random = random.Random(seed)
        self.operator = Operator(rig, self.random)
        self.invariants = Invariants(rig)
        self.happened = Counter()
        rig.watchers.append(lambda entry: self.happened.update([entry.event.name]))
        self._first_cell = rig.cell
        self._backup = None
        self._forgotten = set()
        """The samples that were registered after a backup that has been restored."""
        self._outage_over = 0.0

    async def mild_step(self):
        """Something that must cost no sample, then some time."""
        await self._step(self._mild() | {self.short_outage: 10})

    async def step(self):
        """Anything, then some time."""
        operator = self.operator
        wild = {
            **dict.fromkeys((self.cancel, self.correct, self.mend, operator.confirm), 2),
            **dict.fromkeys((self.take_out, self.bring_back, self.collect, self.stop_task), 1),
            **dict.fromkeys((self.break_station, operator.judge), 5),
            **dict.fromkeys((self.disable, self.short_outage, self.change_cell_file), 1.5),
            self.restore if self._backup else self.back_up: 2,
        }
        await self._step(self._mild() | wild)

    def _mild(self):
        return {
            self.arrive: 8 if len(self.rig.state.samples) < 4 else 0.3,
            self.operator.load: 2,
            self.recover: 30 if not self.rig.state.running else 1,
            self.lose_replies: 3,
            **dict.fromkeys((self.change_urgency, self.step_clock, self.invariants.poll), 1),
            **dict.fromkeys((self.break_arm, self.restart, self.halt), 1),
            **dict.fromkeys((self.pause, self.lock, self.close_up, self.power_cut), 0.5),
            self.press_start: 1,
        }

    async def _step(self, weights):
        await self.do(self.random.choices(list(weights), list(weights.values()))[0])
        await self.rig.clock.sleep(self.random.choice(PAUSES))
        self.invariants.check()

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

    # The LIMS

    async def arrive(self):
        rig = self.rig
        fitting = [code for code, treatment in rig.types.items() if not rig.cell.flaws(treatment)]
        types = self.random.choices(fitting, k=self.random.randint(1, 3)) if fitting else []
        await rig.register(*types, load=self.random.random() < 0.8 and not rig.state.unverified)

    async def cancel(self):
        if sample := self._any(self.rig.state.samples.values()):
            await self._press("cancel", sample, sample_actions.cancel, reason="not needed")

    async def change_urgency(self):
        if sample := self._any(self.rig.state.samples.values()):
            urgency = self.random.randrange(3)
            await self._press("urgency", sample, sample_actions.set_urgency, urgency=urgency)

    async def correct(self):
        rig, sample = self.rig, self._any(self.rig.state.bottles.values())
        if sample is None or rig.state.unverified:
            return
        position = self.random.choice(rig.cell.rack.positions_for(sample.treatment.volume))
        treatment = self.random.choice(list(rig.types.values()))
        action, arguments = self.random.choice(
            [
                (corrections.unload, {}),
                (corrections.change_position, {"cell": rig.cell, "position": position}),
                (corrections.change_type, {"cell": rig.cell, "treatment": treatment}),
            ]
        )
        # After a restore, nobody could tell by its label that a bottle has had its type changed.
        if action is corrections.change_type:
            self._backup = None
        with suppress(InputError):
            await rig.act(action, sample_id=sample.id, **arguments)
            if sample.has_ended and action is corrections.unload:
                rig.world.remove(sample.id)

    async def bring_back(self):
        rig = self.rig
        sample = await rig.sample(self.random.choice(rig.ids)) if rig.ids else None
        if sample is None or rig.state.unverified:
            return
        arguments = {"cell": rig.cell, "sample": sample, "simulated": True}
        with suppress(InputError):
            if self.random.random() < 0.5:
                await rig.act(corrections.undo_cancel, **arguments)
            else:
                await rig.act(corrections.rerun, treatment=sample.treatment, **arguments)
                self._backup = None  # Its label would not say which run a bottle is of.

    # Devices, and the computer

    async def break_arm(self):
        when = self.random.choice(["before", "during", "after"])
        self.rig.world.faults.fail_arm(self.random.randint(1, 6), when)

    async def break_station(self):
        faults, station = self.rig.world.faults, self._machine()
        self.random.choice(
            [
                lambda: faults.slow(station, self.random.choice([1.3, 3])),
                lambda: faults.unreachable(station, self.random.choice([10, 200, 2000])),
                lambda: faults.unreachable(None, self.random.choice([75, 400])),
                lambda: faults.silence(station),
                lambda: faults.fail_job(station),
                lambda: faults.spoil_result(station),
            ]
        )()

    async def short_outage(self):
        """Of one station or all, no longer than the limit on open waits, and not on another."""
        rig, limit = self.rig, self.rig.options.max_open_wait
        seconds = (600 if limit is None else limit) * self.random.choice([0.05, 0.25, 0.5, 1])
        if rig.clock.now() > self._outage_over + 30:
            self._outage_over = rig.clock.now() + seconds
            rig.world.faults.unreachable(self.random.choice([None, self._machine()]), seconds)

    async def outlast_the_outage(self):
        await self.rig.clock.sleep(max(0, self._outage_over - self.rig.clock.now()) + 30)

    async def lose_replies(self):
        for request in self.random.sample([None, "check", "reset", "progress", "start", "poll"], 2):
            when = self.random.choice(["before", "after"])
            self.rig.world.faults.lose_reply(self.random.randint(1, 3), when, request=request)

    async def step_clock(self):
        self.rig.step_clock(self.random.choice([-3600, -40, 40, 3600]))

    async def restart(self):
        await self.rig.restart(after=self.random.choice([0, 5, 600]))

    async def power_cut(self):
        await self.rig.cut_power(self.random.choice([100, 30_000]))

    async def change_cell_file(self):
        """One with a part less, or the first again. If it is refused, the former is put back."""
        rig, former = self.rig, self.rig.cell
        tables = self._first_cell.model_dump(by_alias=True)
        station = self.random.choice([s for s in tables["stations"] if s["tasks"]])
        links = tables["links"] = list(tables["links"])
        change = self.random.choice(["holders", "holders", "station", "link", "none"])
        if change == "holders":
            for decapper in (each for each in tables["stations"] if "holders" in each):
                decapper["holders"] = self.random.randint(1, min(2, decapper["holders"]))
        elif change == "station":
            tables["stations"] = [each for each in tables["stations"] if each is not station]
            tables["links"] = [k for k in links if station["name"] not in (k["from"], k["to"])]
        elif change == "link":
            links.remove(self.random.choice(links))
        await rig.crash()
        try:
            rig.cell = Cell(**tables)
            await rig.boot()
        except (InputError, ValueError):
            rig.cell = former
            await rig.boot()
            self.happened["cell_file_refused"] += 1

    async def back_up(self):
        self._backup = self.rig.back_up(), self.rig.cell, len(self.rig.ids)

    async def restore(self):
        (backup, self.rig.cell, known), self._backup = self._backup, None
        self._forgotten.update(self.rig.ids[known:])
        self.invariants.forget_polls()
        await self.rig.restore(backup)

    # The operator

    async def take_out(self):
        if sample := self._any(self.rig.state.bottles.values()):
            await self.operator.take_out(sample.id)

    async def stop_task(self):
        if sample := self._any(s for s in self.rig.state.bottles.values() if s.work):
            await self._press("stop", sample, tasks.stop)

    async def collect(self):
        rig, lane = self.rig, self.random.randint(1, self.rig.cell.exit.lanes)
        ids = await rig.database.read(lambda connection: ids_in_lane(connection, lane))
        events = [LaneCollected(lane, tuple(ids))] if ids else []
        at = rig.clock.wall()
        await rig.supervisor.act(lambda _: events, "test", lambda c: mark_collected(c, ids, at))

    async def disable(self):
        stations = [station.name for station in self.rig.cell.stations if station.tasks]
        await self.rig.disable(self.random.choice(stations))

    async def mend(self):
        self.rig.world.faults.clear()
        await self.operator.put_back_in_service()

    async def halt(self):
        await self.rig.supervisor.executor.halt("test")

    async def pause(self):
        await self.rig.act(cell_actions.pause)

    async def close_up(self):
        await self.rig.act(cell_actions.wind_down)

    async def lock(self):
        await self.rig.act(cell_actions.lock, holder="somebody")

    async def press_start(self):
        """With no look at the cell."""
        allowed = "start" in offered(CELL, self.rig.state)
        await self.rig.start()
        assert allowed or self.rig.state.running

    async def recover(self):
        state = self.rig.state
        if (
            state.move
            and state.move.in_doubt
            and not state.unverified
            and self.random.random() < 0.4
        ):
            await self._answer_wrongly_at_first()
        await self.operator.recover()

    async def _answer_wrongly_at_first(self):
        rig = self.rig
        await rig.clock.sleep(rig.world.robot.seconds_left)
        truth = rig.look()
        self.invariants.misinformed = True
        await rig.resolve(self.random.choice([found for found in ANSWERS if found != truth]))
        await self.random.choice([rig.restart, rig.clock.sleep])(self.random.choice([0, 90]))
        self.invariants.misinformed = False
        await rig.resolve(truth)
        self.happened["corrected_answer"] += 1

    async def tidy_up(self):
        """What an attentive operator does when passing by."""
        operator = self.operator
        for chore in (self.recover, operator.judge, operator.load, operator.clear_away):
            await self.do(chore)

    async def run_empty(self):
        """With everything mended the cell must empty, or it is deadlocked."""
        for _ in range(50 + 10 * len(self.rig.state.samples)):
            await self.mend()
            await self.tidy_up()
            if not self.rig.state.samples:
                return
            await self.rig.clock.sleep(400)
            self.invariants.check()
        raise AssertionError(f"the cell does not empty: {self.rig.describe()}")

    async def account_for(self, sample_id):
        """Its state. The invariants have held its end against the world."""
        self.invariants.check()
        sample = await self.rig.sample(sample_id)
        if sample is None:
            assert sample_id in self._forgotten
            return "forgotten"
        assert sample.has_ended
        if sample.state == "done" and not sample.results_lost:
            steps = sample.treatment.all_steps
            measuring = [step.task for step in steps if self._first_cell.tasks[step.task].result]
            assert sorted(m.task for m in sample.measurements) == sorted(measuring)
        return sample.state

    async def _press(self, name, sample, action, **arguments):
        """Whatever the table says. The action is then taken if and only if it is offered."""

        def decide(state):
            allowed = sample.id in state.samples and name in self.operator.allows(
                state.samples[sample.id]
            )
            try:
                events = action(state, sample_id=sample.id, **arguments)
            except ConflictError:
                assert not allowed
                raise
            assert allowed or not events
            return events

        await self.rig.supervisor.act(decide, "test")

    def _any(self, samples):
        samples = list(samples)
        return self.random.choice(samples) if samples else None

    def _machine(self):
        return self.random.choice(self.rig.cell.machines).name
