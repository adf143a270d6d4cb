"""What must hold on a rig whatever happens to it, judged by the physical model."""

from functools import partial

import pytest

from supervisor.replanning.holds import find_holds
from supervisor.state.alarm import WARNINGS
from supervisor.state.cell_events import CellStarted, PlanAdopted
from supervisor.state.sample_events import SampleEnded
from supervisor.store.history import Search, find_samples

LONGEST_LULL = 300
"""Longer than the cell waits for a bottle to be loaded, or takes to notice a silent station."""


class Invariants:
    def __init__(self, rig):
        self.rig = rig
        self.misinformed = False
        """The operator has given a wrong answer, and is about to correct it."""
        self._breaches = []
        self._starts = 0
        self._stopped_at = None
        self._last_change = 0.0
        self._unpolled = set()
        self._polled_to = None
        rig.watchers.append(self._follow)

    def check(self):
        rig = self.rig
        if rig.running.done():
            rig.running.result()
        assert rig.world.damage == [], rig.world.damage
        assert self._breaches == [], self._breaches
        self._nothing_starts_while_stopped()
        self._no_stall_without_an_alarm()
        for spot, sample in rig.state.bottles.items():
            if not rig.state.is_moving(sample) and not rig.state.unverified:
                assert rig.world.find(sample.id) == (spot.station, spot.position)

    async def poll(self):
        """A LIMS that asks for all since the last end that it has seen misses no sample."""
        search = Search(states=("done", "failed"), since=self._polled_to)
        unpolled, self._unpolled = self._unpolled, set()
        read = partial(find_samples, search=search, cursor=0, limit=1000)
        found = [record.sample() for record in await self.rig.database.read(read)]
        for sample_id in unpolled - {sample.id for sample in found}:
            assert (await self.rig.sample(sample_id)).state not in search.states
        self._polled_to = max((sample.ended_at for sample in found), default=self._polled_to)

    def forget_polls(self):
        self._unpolled, self._polled_to = set(), None

    def _nothing_starts_while_stopped(self):
        rig = self.rig
        stopped = rig.state.stopped_by not in (None, "pause") or rig.state.lock
        acts = sum(event["event"] in ("start", "pick") for event in rig.world.log)
        now = (self._starts, rig.state.lock)
        if stopped and self._stopped_at and self._stopped_at[0] == now:
            assert acts == self._stopped_at[1], "something has started while the cell was stopped"
        at_rest = not rig.world.robot.moving and not rig.supervisor.executor.on_shift
        self._stopped_at = (now, acts) if stopped and at_rest else None

    def _no_stall_without_an_alarm(self):
        rig, state = self.rig, self.rig.state
        if not state.running or any(alarm.kind not in WARNINGS for alarm in state.alarms):
            return
        held = find_holds(rig.cell, state).held if state.out_of_service else {}
        bottles = [s for s in state.bottles.values() if not s.has_ended and s.id not in held]
        works = [sample.work for sample in state.bottles.values() if sample.work]
        busy_until = max([self._last_change, *(work.due + work.seconds / 2 for work in works)])
        assert not bottles or rig.clock.now() < busy_until + LONGEST_LULL, rig.describe()

    def _follow(self, entry):
        event = entry.event
        self._starts += isinstance(event, CellStarted)
        if not isinstance(event, PlanAdopted):
            self._last_change = entry.stamp.time
        if isinstance(event, SampleEnded) and not self.misinformed:
            self._unpolled.add(event.sample)
            try:
                self._check_end(event)
            except AssertionError as breach:
                self._breaches.append(f"{event}: {breach}")

    def _check_end(self, ended):
        """Its results are its own, and it stands closed in its lane, treated if it is done."""
        rig = self.rig
        for measurement in filter(lambda m: m.valid, ended.measurements):
            own = rig.world.bottles[ended.sample].values[measurement.task]
            assert measurement.value == pytest.approx(own), "the result of another bottle"
        if ended.lane:
            bottle = rig.world.bottles[ended.sample]
            assert rig.world.find(ended.sample) == (rig.cell.exit.name, ended.lane), "elsewhere"
            assert bottle.cap == ended.sample, "not under its own cap"
            assert bottle.treated or ended.state != "done", "not treated"
        assert ended.reason or ended.state == "done", "no reason"
