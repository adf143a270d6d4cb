"""What clients are told of the plan. They may ask far more often than it changes."""

from planner import Leg
from supervisor.cell.config import Cell
from supervisor.replanning.agenda import Agenda, Forecast
from supervisor.replanning.holds import find_holds
from supervisor.replanning.loading import loading_list
from supervisor.replanning.replanner import ROUTINE
from supervisor.state.cell import CellState
from supervisor.state.cell_events import PlanAdopted
from supervisor.state.event import Entry
from supervisor.state.sample import Sample
from supervisor.state.sample_events import SampleLoaded, SampleRegistered
from supervisor.store.journal import Journal

FORECAST_SECONDS = 1
"""In wall time: how long clients share one forecast while all goes as it foresaw."""


class PublishedPlan:
    def __init__(self, cell: Cell, journal: Journal, agenda: Agenda) -> None:
        self._cell = cell
        self._journal = journal
        self._agenda = agenda
        self._forecast: Forecast | None = None
        self._forecast_due = 0.0
        self._moved_on = False
        self._to_load: tuple[CellState, tuple[Leg, ...], list[tuple[Sample, int]]] | None = None
        journal.listeners.append(self._notice)

    def to_load(self) -> list[tuple[Sample, int]]:
        """The bottles to put in the rack now, each with its position."""
        state, legs = self._journal.state, self._agenda.legs
        last = self._to_load
        if last is None or last[0] is not state or last[1] is not legs:
            found = loading_list(self._cell, state, find_holds(self._cell, state), legs)
            last = self._to_load = state, legs, found
        return last[2]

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
