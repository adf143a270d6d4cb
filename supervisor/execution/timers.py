"""What no device signals: the tasks of shelves, a wait that overruns, a dead end."""

from collections.abc import Iterator, Sequence

from supervisor.cell.config import Cell
from supervisor.cell.stations import Shelf
from supervisor.errors import StoreError
from supervisor.replanning.holds import find_holds
from supervisor.state import consequences
from supervisor.state.cell import CellState
from supervisor.state.cell_events import AlarmRaised
from supervisor.state.event import Event
from supervisor.state.sample import Sample
from supervisor.state.sample_events import TreatmentCut
from supervisor.state.task_events import TaskEnded, WindowMissed
from supervisor.state.windows import TOLERANCE
from supervisor.store.journal import Journal


class Timers:
    def __init__(self, cell: Cell, journal: Journal, max_open_wait: int | None) -> None:
        self._cell = cell
        self._journal = journal
        self._limit = max_open_wait
        self._warned: dict[str, float] = {}
        """When the wait began that it was last warned about, by open sample."""

    async def run(self) -> None:
        while True:
            now = self._journal.clock.now()
            due = min((time for time, _ in self._deadlines(self._journal.state)), default=None)
            if due is None or due > now:
                await self._journal.change(None if due is None else due - now)
                continue
            try:
                self._remember(await self._journal.commit(self._due))
            except StoreError:
                await self._journal.clock.sleep(1)  # The journal has raised the alarm.

    def _due(self, state: CellState) -> list[Event]:
        now = self._journal.clock.now()
        return [event for time, event in self._deadlines(state) if time <= now]

    def _deadlines(self, state: CellState) -> Iterator[tuple[float, Event]]:
        doomed = find_holds(self._cell, state).doomed if state.running else {}
        for spot, sample in state.bottles.items():
            yield from _window_deadlines(sample, spot.station)
            if sample.work and sample.work.timed:
                yield sample.work.due, TaskEnded(sample.id, spot.station, sample.work.task)
            if sample.work or state.is_moving(sample):
                continue
            # Only now is it given up: the station that it needs may come back until then.
            if sample.id in doomed:
                yield 0, TreatmentCut(sample.id, "failed", doomed[sample.id])
            elif isinstance(self._cell.station[spot.station], Shelf):
                for start in consequences.timed_start(self._cell, sample, spot.station):
                    yield 0, start
            warned = self._warned.get(sample.id) == sample.ready_at
            if sample.is_open and self._limit is not None and not warned:
                message = f"{sample.id} has stood open at {spot.station} for over {self._limit} s"
                alarm = AlarmRaised("open_too_long", sample.id, message)
                yield sample.ready_at + self._limit + TOLERANCE, alarm

    def _remember(self, events: Sequence[Event]) -> None:
        """An acknowledged warning must not come straight back."""
        samples = self._journal.state.samples
        self._warned = {key: time for key, time in self._warned.items() if key in samples}
        for event in events:
            if isinstance(event, AlarmRaised) and event.kind == "open_too_long":
                self._warned[event.subject] = samples[event.subject].ready_at


def _window_deadlines(sample: Sample, station: str) -> Iterator[tuple[float, Event]]:
    if (window := sample.window) and (time := window.missed_at) is not None:
        message = (
            f"{sample.id} was not picked up from {station} within {window.longest} s, "
            f"as its step {window.task} asks"
        )
        yield time, WindowMissed(sample.id, window.task, window.longest)
        yield time, AlarmRaised("window_missed", sample.id, message)
