"""A truthful operator who knows the console, and what can be seen by standing at the cell.

That is: where each labelled bottle stands, whether it has a cap, whether a machine is moving, and
what a machine's own record says of its jobs. Not whether it can be reached, or what it will do.
"""

from collections import Counter
from contextlib import suppress

from drivers.simulated.robot import Height
from supervisor.errors import ConflictError
from supervisor.state.alarm import WARNINGS
from supervisor.state.allowed import SAMPLE, STATION, offered
from supervisor.state.conditions import OfSample, OfStation
from supervisor.state.decisions import cell as cell_actions
from supervisor.state.decisions import registration, tasks, verification
from supervisor.state.decisions import samples as sample_actions
from supervisor.state.restored import may_be_further_on


class Operator:
    def __init__(self, rig, chance):
        self.rig = rig
        self.random = chance

    def allows(self, sample):
        return offered(SAMPLE, OfSample(self.rig.state, sample, self.rig.cell))

    def sees_as_listed(self, sample):
        at = sample.at and (sample.at.station, sample.at.position)
        return self.rig.world.find(sample.id) == at

    async def load(self):
        rig = self.rig
        while not rig.state.unverified and (wanted := rig.supervisor.published_plan.to_load()):
            sample, position = wanted[0]
            await rig.act(registration.load, cell=rig.cell, sample_id=sample.id, position=position)

    async def take_out(self, sample_id):
        await self.rig.act(sample_actions.remove, sample_id=sample_id)
        self._put_away(sample_id)

    async def recover(self):
        """Answer what the cell asks, and start it."""
        rig = self.rig
        if rig.state.unverified:
            await self._check_the_cell()
        await rig.act(cell_actions.unlock, token="test")
        await rig.recover()

    async def judge(self):
        for spot in list(self.rig.state.bottles):
            if (sample := self.rig.state.bottles.get(spot)) and not self.rig.state.unverified:
                with suppress(ConflictError):
                    await self._judge(sample, self.random.choice(["retry", "elsewhere", "fail"]))

    async def confirm(self):
        """Switch off a silent station that the cell waits for, and say so."""
        rig = self.rig
        for name in [machine.name for machine in rig.cell.machines]:
            if "confirm-stopped" in offered(STATION, OfStation(rig.state, name, rig.cell)):
                rig.world.machines[name].reset()
                sample = rig.state.bottle_in(name)
                if sample and sample.work and self._has_finished(sample):
                    await self._call_finished(sample)
                await rig.confirm_stopped(name)

    async def put_back_in_service(self):
        for station in self.rig.cell.stations:
            await self.rig.enable(station.name)

    async def clear_away(self):
        rig = self.rig
        for sample in list(rig.state.bottles.values()):
            if sample.has_ended:
                await self.take_out(sample.id)
        for alarm in rig.state.alarms:
            if alarm.kind in WARNINGS and alarm in rig.state.alarms:
                await rig.act(cell_actions.acknowledge, alarm_id=alarm.id)

    async def _judge(self, sample, wish):
        rig, allowed = self.rig, self.allows(sample)
        machine = rig.world.machines.get(sample.at.station)
        if wish == "fail" and wish in allowed:
            # With no look at the machine: it is for the supervisor to keep the arm out.
            await rig.act(sample_actions.judge_task, sample_id=sample.id, verdict="fail")
        elif "task-finished" not in allowed or (sample.work.failure and machine.working):
            return
        elif self._has_finished(sample):
            await self._call_finished(sample)
        elif wish == "elsewhere" and wish in allowed:
            await rig.act(tasks.repeat_elsewhere, cell=rig.cell, sample_id=sample.id)
        else:
            await rig.act(sample_actions.judge_task, sample_id=sample.id, verdict="retry")

    def _has_finished(self, sample):
        """The machines' records show the task more often than the console does."""
        known = Counter(a.task for a in sample.attempts if a.ended and not a.failure)
        task = sample.work.task
        return self.rig.world.bottles[sample.id].tasks.count(task) > known[task]

    async def _call_finished(self, sample):
        shown = self.rig.world.bottles[sample.id].values.get(sample.work.task)
        cell = self.rig.cell
        await self.rig.act(tasks.call_finished, cell=cell, sample_id=sample.id, value=shown)

    async def _check_the_cell(self):
        """By the console's list. Machines that are running are left to the supervisor."""
        rig, world = self.rig, self.rig.world
        await rig.clock.sleep(world.robot.seconds_left)
        if move := rig.state.move:
            self._put_away(move.sample)
            await rig.resolve("removed")
        for sample in list(rig.state.samples.values()):
            await self._check(sample)
        listed = {sample.id for sample in rig.state.bottles.values()}
        for label in list(world.bottles):
            place = world.find(label)
            if label not in listed and place and place[0] != rig.cell.exit.name:
                world.remove(label)
        for name in world.machines.keys() - rig.cell.station.keys():
            world.machines[name].reset()
        world.robot.open()
        world.robot.height = Height.ABOVE
        await rig.verify()

    async def _check(self, sample):
        rig, place = self.rig, self.rig.world.find(sample.id)
        if place and place[0] == rig.cell.exit.name and "already-finished" in self.allows(sample):
            await rig.act(verification.already_finished, sample_id=sample.id)
        elif sample.at is None:
            self._put_away(sample.id)
        elif not self._can_be_trusted(sample):
            await self.take_out(sample.id)

    def _can_be_trusted(self, sample):
        rig = self.rig
        if not self.sees_as_listed(sample) or may_be_further_on(rig.cell, rig.state, sample):
            return False
        being_capped = sample.work and sample.cap and sample.cap.station == sample.at.station
        machine = rig.world.machines.get(sample.at.station)
        if machine and machine.working and not sample.work:
            return False
        return bool(being_capped) or rig.world.bottles[sample.id].open == sample.is_open

    def _put_away(self, label):
        if self.rig.world.find(label):
            self.rig.world.remove(label)
