"""What clients are told of the plan. They may ask far more often than it changes."""

from planner import Leg
from supervisor.cell.config import Cell
from supervisor.errors import ConflictError
from supervisor.replanning.agenda import Agenda, Forecast
from supervisor.replanning.holds import find_holds
from supervisor.replanning.loading import loading_list
from supervisor.replanning.replanner import ROUTINE
from supervisor.state.cell import CellState
from supervisor.state.cell_events import PlanAdopted
from supervisor.state.decisions.registration import to_place
from supervisor.state.decisions.samples import active
from supervisor.state.event import Entry
from supervisor.state.sample import Sample
from supervisor.state.sample_events import SampleLoaded, SampleRegistered
from supervisor.store.journal import Journal

FORECAST_SECONDS = 1
"""In wall time: how long clients share one forecast while all goes as it foresaw."""
IN_HAND_SECONDS = 300
"""In wall time: how long a bottle that was scanned goes before those that the plan would like."""


class PublishedPlan:
    def __init__(self, cell: Cell, journal: Journal, agenda: Agenda) -> None:
        self._cell = cell
        self._journal = journal
        self._agenda = agenda
        self._forecast: Forecast | None = None
        self._forecast_due = 0.0
        self._moved_on = False
        self._to_load: tuple[CellState, tuple[Leg, ...], list[tuple[Sample, int]]] | None = None
        self._offered: dict[str, int] = {}
        self._in_hand: dict[str, float] = {}
        """When it was taken in hand, by sample."""
        journal.listeners.append(self._notice)

    def to_load(self) -> list[tuple[Sample, int]]:
        """The bottles to put in the rack now, each with its position."""
        state, legs = self._journal.state, self._agenda.legs
        last = self._to_load
        if last is None or last[0] is not state or last[1] is not legs:
            clock, holds = self._journal.clock, find_holds(self._cell, state)
            since = clock.now() - IN_HAND_SECONDS * clock.speed
            self._in_hand = {key: time for key, time in self._in_hand.items() if time > since}
            goal = self._agenda.options.goal
            found = loading_list(self._cell, state, holds, legs, self._offered, self._in_hand, goal)
            self._offered = {sample.id: position for sample, position in found}
            last = self._to_load = state, legs, found
        return last[2]

    def take_in_hand(self, sample_id: str, position: int | None = None) -> None:
        """Put this bottle on the list to load, at the position if one is asked for."""
        state = self._journal.state
        sample = active(state, sample_id)
        if sample.state != "registered":
            raise ConflictError(f"{sample_id} has already been loaded")
        if obstacle := find_holds(self._cell, state).obstacle(sample):
            raise ConflictError(f"{sample_id} cannot be treated now: {obstacle}")
        if position is not None:
            to_place(state, self._cell, sample, position)
            others = {key: at for key, at in self._offered.items() if at != position}
            self._offered = others | {sample_id: position}
        self._in_hand[sample_id], self._to_load = self._journal.clock.now(), None
        if not any(listed is sample for listed, _ in self.to_load()):
            del self._in_hand[sample_id]
            raise ConflictError(f"no rack position for {sample.treatment.volume} ml is free")

    def forecast(self) -> Forecast | None:
        """Of just the moves that have not begun."""
        last = self._forecast
        if self._moved_on or last is None or last.plan.legs != self._agenda.legs:
            self._forecast_due = 0.0
        return self.recent_forecast()

    def recent_forecast(self) -> Forecast | None:
        """Its ends hold, but its first moves may have been made.

        It is not worked out anew at each station's signal, when the arm needs the event loop.
        """
        clock = self._journal.clock
        if (now := clock.now()) >= self._forecast_due:
            self._forecast = self._agenda.forecast()
            self._forecast_due = now + FORECAST_SECONDS * clock.speed
            self._moved_on = False
        return self._forecast

    def _notice(self, entry: Entry) -> None:
        event = entry.event
        if isinstance(event, (*ROUTINE, SampleLoaded)) and not isinstance(event, PlanAdopted):
            self._moved_on = True
        elif not isinstance(event, SampleRegistered):
            self._forecast_due = 0.0
