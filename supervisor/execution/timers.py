"""What no device signals: the tasks of shelves, a wait that overruns, a dead end."""

from collections.abc import Iterator
from math import inf

from supervisor.cell.config import Cell
from supervisor.cell.detours import has_a_twin
from supervisor.cell.stations import Shelf
from supervisor.errors import StoreError
from supervisor.replanning import wind_down
from supervisor.replanning.holds import at_risk, find_holds
from supervisor.replanning.patience import gives_up_at
from supervisor.state import consequences
from supervisor.state.cell import CellState
from supervisor.state.cell_events import AlarmRaised, CellPaused
from supervisor.state.event import Event
from supervisor.state.operator_events import SentElsewhere
from supervisor.state.sample import Sample
from supervisor.state.sample_events import TreatmentCut
from supervisor.state.task_events import TaskEnded, WindowMissed
from supervisor.state.time_events import OpenWaitExceeded
from supervisor.state.windows import TOLERANCE
from supervisor.store.journal import Journal

Deadlines = Iterator[tuple[float, Event]]


class Timers:
    def __init__(self, cell: Cell, journal: Journal, max_open_wait: int | None) -> None:
        self._cell = cell
        self._journal = journal
        self._limit = max_open_wait

    async def run(self) -> None:
        while True:
            now = self._journal.clock.now()
            due = min((time for time, _ in self._deadlines(self._journal.state)), default=inf)
            if due > now:
                await self._journal.change(None if due == inf else due - now)
                continue
            try:
                await self._journal.commit(self._due)
            except StoreError:
                await self._journal.clock.sleep(1)  # The journal has raised the alarm.

    def _due(self, state: CellState) -> list[Event]:
        now = self._journal.clock.now()
        return [event for time, event in self._deadlines(state) if time <= now]

    def _deadlines(self, state: CellState) -> Deadlines:
        if state.unverified:
            return  # Its bottles may have left long ago.
        holds = find_holds(self._cell, state) if state.running else None
        risks = at_risk(self._cell, state) if state.running else {}
        for spot, sample in state.bottles.items():
            yield from _window_deadlines(sample, spot.station)
            yield from self._open_wait_deadlines(state, sample, spot.station)
            if (work := sample.work) and work.timed:
                unheard = round(max(0.0, self._journal.clock.now() - work.really_due), 3)
                yield work.due, TaskEnded(sample.id, spot.station, work.task, unheard=unheard)
            if work or state.is_moving(sample):
                continue
            # Only now is it given up: the station that it needs may come back until then.
            if holds and sample.id in holds.doomed:
                yield 0, TreatmentCut(sample.id, "failed", holds.doomed[sample.id])
            elif isinstance(self._cell.station[spot.station], Shelf) and (
                starts := consequences.timed_start(self._cell, sample, spot.station)
            ):
                yield from ((0, start) for start in starts)
            elif sample.id in risks:
                time = gives_up_at(self._cell, state, sample, self._limit)
                yield time, TreatmentCut(sample.id, "failed", risks[sample.id])
            elif state.running and self._is_better_off_elsewhere(state, sample, spot.station):
                yield 0, SentElsewhere(sample.id, spot.station)
        if holds and state.winding_down and wind_down.is_over(self._cell, state, holds.held):
            yield 0, CellPaused()

    def _is_better_off_elsewhere(self, state: CellState, sample: Sample, station: str) -> bool:
        """Its task here has not begun, and cannot."""
        if station not in state.faulty or (sample.cap and sample.cap.station == station):
            return False
        standing = sample.standing(station)
        if sample.ending or not self._cell.course(sample.treatment).due_step(standing):
            return False
        return has_a_twin(self._cell, sample.treatment, standing, state.unavailable)

    def _open_wait_deadlines(self, state: CellState, sample: Sample, station: str) -> Deadlines:
        marked = sample.long_waits and sample.long_waits[-1].until is None
        if not sample.is_open or self._limit is None or marked:
            return
        if (since := _waits_since(state, sample, station)) is not None:
            time = since + self._limit + TOLERANCE
            where = f"on its way from {station}" if state.is_moving(sample) else f"at {station}"
            message = f"{sample.id} has stood open {where} for over {self._limit} s"
            yield time, OpenWaitExceeded(sample.id, station, self._limit, since)
            yield time, AlarmRaised("open_too_long", sample.id, message)


def _waits_since(state: CellState, sample: Sample, station: str) -> float | None:
    """None while a task or a move goes on as it should."""
    if (move := state.move) and state.is_moving(sample):
        return move.due if move.in_doubt or move.seen_in_gripper else None
    if sample.work:
        is_stuck = not sample.work.timed and station in state.faulty
        return sample.work.really_due if is_stuck else None
    return sample.ready_at


def _window_deadlines(sample: Sample, station: str) -> Deadlines:
    if (window := sample.window) and (time := window.missed_at) is not None:
        message = (
            f"{sample.id} was not picked up from {station} within {window.longest} s, "
            f"as its step {window.task} asks"
        )
        yield time, WindowMissed(sample.id, window.task, window.longest)
        yield time, AlarmRaised("window_missed", sample.id, message)
