"""The order of moves that the arm follows, and what it comes to from the state as it is now."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial

import planner
from planner import Figures, Leg, Method, Options, Plan, PlanError, Problem, ProblemError, Urgency
from supervisor.cell.config import Cell
from supervisor.cell.problem import Terms
from supervisor.replanning.live_problem import LiveProblem
from supervisor.replanning.measured_times import MeasuredTimes
from supervisor.replanning.pace import Pace
from supervisor.state.cell_events import CellStarted
from supervisor.state.event import Entry
from supervisor.state.move_events import MoveStarted
from supervisor.state.sample_events import SampleLoaded
from supervisor.store.journal import Journal

LOADING_SECONDS = 120
"""Allowed for filling the free positions, from the last sign of loading or the last one freed."""
MEASUREMENTS_TO_A_PACE = 20
"""The pace is worked out anew after so many measurements, and sooner while there are few."""


@dataclass(frozen=True)
class Forecast:
    """The order with its times, which count from `origin` in cell time."""

    origin: float
    problem: Problem
    plan: Plan

    @property
    def end(self) -> float:
        return self.origin + self.plan.makespan

    @cached_property
    def ends(self) -> dict[str, float]:
        """When each sample reaches the exit."""
        return {move.sample: self.origin + move.end for move in self.plan.moves}

    @cached_property
    def figures(self) -> Figures:
        return planner.check(self.problem, self.plan.moves, overruns=self.plan.overruns)


class Agenda:
    def __init__(self, cell: Cell, journal: Journal, options: Options) -> None:
        if options.method == Method.LEGACY:
            options = replace(
                options, urgency=Urgency.IGNORE, max_open_wait=None, max_handover=None
            )
        self.options = options
        """As asked for. Plans are made with those of the pace, whose limits leave a margin."""
        self._times = journal.database.read_now(partial(MeasuredTimes.read, cell=cell))
        self.pace = Pace(cell, options, self._times, journal.clock.speed)
        self.legs: tuple[Leg, ...] = ()
        self._journal = journal
        self._terms = Terms(cell)
        self._operator_away = False
        # A fixed moment. Counted from now, it could put a move off for ever.
        self._asked_at = journal.clock.now()
        journal.listeners.append(self._follow)

    def problem(self) -> Problem:
        """All that there is to plan now."""
        # Under strict urgency, an urgent bottle that waits for a position would bar the less
        # urgent one that has to free it.
        with_unloaded = not self._operator_away and self.options.urgency != Urgency.STRICT
        live = LiveProblem(self._terms, self.pace, self._journal.state, self._journal.clock)
        return live.problem(self._asked_at + LOADING_SECONDS if with_unloaded else None)

    def forecast(
        self, legs: tuple[Leg, ...] | None = None, *, arm_at_rest: bool = False
    ) -> Forecast | None:
        """Of this order or another. None unless it takes every bottle under way to the exit.

        Samples that have arrived since it was made are simply not in it yet. The state does
        not tell when the empty arm has arrived: `arm_at_rest` says that it has.
        """
        legs = self.legs if legs is None else legs
        origin = self._journal.clock.now()
        problem = self.problem()
        planned = {leg.sample for leg in legs}
        samples = tuple(s for s in problem.samples if s.started or s.code in planned)
        problem = replace(problem, samples=samples, arm_free=0 if arm_at_rest else problem.arm_free)
        plan = self.timed(problem, legs)
        return None if plan is None else Forecast(origin, problem, plan)

    def timed(self, problem: Problem, legs: Iterable[Leg]) -> Plan | None:
        """None if the order does not fit the problem."""
        try:
            return planner.schedule(problem, tuple(legs), self.pace.options)
        except (PlanError, ProblemError):
            return None

    @contextmanager
    def moves_begun(self) -> Iterator[list[Leg]]:
        """A list that collects the moves that begin while a plan is being worked out."""
        begun: list[Leg] = []

        def collect(entry: Entry) -> None:
            if isinstance(entry.event, MoveStarted):
                begun.append(_leg_of(entry.event))

        self._journal.listeners.append(collect)
        try:
            yield begun
        finally:
            self._journal.listeners.remove(collect)

    def adopt(self, legs: Iterable[Leg]) -> None:
        self.legs = tuple(legs)
        self._journal.wake()

    def drop_unloaded(self) -> None:
        """Nobody is loading the rack, so plan for what is in the cell until somebody does.

        Leaving out all moves of a bottle that has not begun keeps an order valid.
        """
        self._operator_away = True
        inside = {sample.id for sample in self._journal.state.bottles.values()}
        self.adopt(leg for leg in self.legs if leg.sample in inside)

    def _follow(self, entry: Entry) -> None:
        self._measure(entry)
        match entry.event:
            case MoveStarted() as move:
                self.legs = without(self.legs, [_leg_of(move)])
                if move.source.station == self._terms.cell.rack.name:
                    self._asked_at = entry.stamp.time
            case SampleLoaded():
                self._operator_away = False
                self._asked_at = entry.stamp.time
            case CellStarted():
                self._asked_at = entry.stamp.time

    def _measure(self, entry: Entry) -> None:
        self._times.follow(entry)
        count = self.pace.count
        if self._times.count > count + min(count // 8, MEASUREMENTS_TO_A_PACE - 1):
            self.pace = Pace(self._terms.cell, self.options, self._times, self._journal.clock.speed)


def _leg_of(move: MoveStarted) -> Leg:
    return Leg(move.sample, move.source.station, move.target.station)


def without(legs: Iterable[Leg], made: Iterable[Leg]) -> tuple[Leg, ...]:
    remaining = list(legs)
    for leg in made:
        if leg in remaining:
            remaining.remove(leg)
    return tuple(remaining)
