"""What only a person can do: load the bottles that wait, and empty a full lane."""

from collections.abc import Callable, Sized

from supervisor.cell.config import Cell
from supervisor.errors import StoreError
from supervisor.state.cell import CellState
from supervisor.state.cell_events import AlarmCleared, AlarmRaised, alarm_off, alarm_on
from supervisor.state.event import Event
from supervisor.state.lanes import is_full
from supervisor.store.journal import Journal

IDLE_SECONDS = 120
"""How long the cell runs empty, with bottles to load, before it says so."""


class Reminders:
    def __init__(self, cell: Cell, journal: Journal, to_load: Callable[[], Sized]) -> None:
        self._cell = cell
        self._journal = journal
        self._to_load = to_load
        self._remind_at: float | None = None
        self._reminded = False
        """An acknowledged reminder comes back only after the cell has had work again."""

    async def run(self) -> None:
        while True:
            try:
                await self._attend()
            except StoreError:
                await self._journal.clock.sleep(1)  # The journal has raised the alarm.

    async def _attend(self) -> None:
        journal, state, clock = self._journal, self._journal.state, self._journal.clock
        starved = self._is_starved(state)
        if not starved:
            self._remind_at, self._reminded = None, False
        elif self._remind_at is None:
            # Whoever loads a faster cell still needs some real time.
            self._remind_at = clock.now() + IDLE_SECONDS * max(1, clock.speed / 30)
        pending = self._remind_at is not None and not self._reminded
        left = self._remind_at - clock.now() if self._remind_at is not None and pending else None
        if self._lane_alarms(state):
            await journal.commit(self._lane_alarms)
        elif not starved and state.alarm("waiting_to_load"):
            await journal.commit(alarm_off("waiting_to_load"))
        elif left is not None and left <= 0:
            message = "The cell is idle, and there are bottles that wait to be loaded"
            await journal.commit(alarm_on("waiting_to_load", "", message))
            self._reminded = True
        else:
            await journal.change(left)

    def _is_starved(self, state: CellState) -> bool:
        idle = state.running and all(sample.has_ended for sample in state.bottles.values())
        return idle and len(self._to_load()) > 0

    def _lane_alarms(self, state: CellState) -> list[Event]:
        full = {str(lane) for lane in state.in_lanes if is_full(self._cell, state, lane)}
        standing = {alarm.subject for alarm in state.alarms if alarm.kind == "lane_full"}
        raised = (AlarmRaised("lane_full", n, f"Lane {n} is full") for n in sorted(full - standing))
        return [*raised, *(AlarmCleared("lane_full", lane) for lane in sorted(standing - full))]
