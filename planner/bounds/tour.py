"""The arm's cheapest tour, as a linear programme.

The tour is a flow through states: where the arm is, and what the quickest single stations hold.
Those stations matter because the arm must either wait at them or leave and come back.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from ortools.linear_solver import pywraplp  # type: ignore[import-untyped]

from planner.layout import Hop
from planner.model import Model

MAX_WATCHED = 2
MAX_ARCS = 20_000


class _Trip(NamedTuple):
    """All that the tour needs to know of a hop."""

    source: int
    target: int
    carry: int
    open_before: bool
    open_after: bool


class _State(NamedTuple):
    arm_at: int
    held: tuple[bool | None, ...]
    """At each watched station: nothing, or a bottle that is open or not."""
    has_moved: bool = True


def tour_bound(model: Model, seconds: float) -> int:
    """0 if the programme is too large, or is not solved in time."""
    tour = _Tour(model)
    if tour.size() > MAX_ARCS:
        return 0
    least = tour.solve(seconds)
    return 0 if least is None else model.arm_free + least


def _trip(hop: Hop) -> _Trip:
    return _Trip(hop.source, hop.target, hop.carry, hop.open, bool(hop.next) and hop.next[0].open)


class _Tour:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.hops = list(dict.fromkeys(hop for own in model.hops for hop in own))
        self.trips = list(dict.fromkeys(map(_trip, self.hops)))
        single = {
            pool.station: number
            for number, pool in enumerate(model.layout.pools)
            if pool.capacity == 1 and not pool.of_caps and model.levels[number] >= 0
        }
        # Only where every bottle uses that one position is the next one out the last one in.
        for hop in self.hops:
            for station, pools in ((hop.target, hop.takes), (hop.source, hop.holds)):
                if single.get(station) not in pools:
                    single.pop(station, None)
        self.shortest_task: dict[int, int] = {}
        for hop in sorted(self.hops, key=lambda hop: hop.task):
            if hop.target in single:
                self.shortest_task.setdefault(hop.target, hop.task)
        self.watched = list(self.shortest_task)[:MAX_WATCHED]
        while self.watched and self.size() > MAX_ARCS:
            self.watched.pop()

    def size(self) -> int:
        return int(3 ** len(self.watched)) * len(self.model.empty) * len(self.trips)

    def solve(self, seconds: float) -> int | None:
        solver = pywraplp.Solver.CreateSolver("GLOP")
        solver.SetTimeLimit(max(1, int(seconds * 1000)))
        made = {trip: solver.Constraint(0, 0) for trip in self.trips}
        self._samples_follow_their_routes(solver, made)
        costs = self._arm_follows_one_path(solver, made)
        if solver.Solve() != pywraplp.Solver.OPTIMAL:
            return None
        # Any real tour costs a multiple of this.
        grain = math.gcd(*costs) or 1
        return math.ceil(float(solver.Objective().Value()) / grain * (1 - 1e-6)) * grain

    def _samples_follow_their_routes(self, solver: Any, made: dict[_Trip, Any]) -> None:
        starting = Counter(self.model.first)
        forks = {*starting, *(hop.next for hop in self.hops if hop.next)}
        balance = {fork: solver.Constraint(starting[fork], starting[fork]) for fork in forks}
        for fork, leaving in balance.items():
            for hop in fork:
                count = solver.NumVar(0, solver.infinity(), "")
                leaving.SetCoefficient(count, 1)
                made[_trip(hop)].SetCoefficient(count, -1)
                if hop.next:
                    balance[hop.next].SetCoefficient(count, -1)

    def _arm_follows_one_path(self, solver: Any, made: dict[_Trip, Any]) -> set[int]:
        """Returns the costs that occur. The path may end anywhere: no more leaves than comes in."""
        held = {hops[0].source: hops[0].open for hops in self.model.first}
        start = _State(self.model.arm_at, tuple(held.get(s) for s in self.watched), False)
        balance: dict[_State, Any] = defaultdict(lambda: solver.Constraint(-solver.infinity(), 0))
        balance[start] = solver.Constraint(1, 1)
        states, costs = [start], set()
        for state in states:
            for trip, cost, after in self._arcs(state):
                if after not in balance:
                    states.append(after)
                count = solver.NumVar(0, solver.infinity(), "")
                solver.Objective().SetCoefficient(count, cost)
                made[trip].SetCoefficient(count, 1)
                if after != state:
                    balance[state].SetCoefficient(count, 1)
                    balance[after].SetCoefficient(count, -1)
                costs.add(cost)
        return costs

    def _arcs(self, state: _State) -> Iterator[tuple[_Trip, int, _State]]:
        before = dict(zip(self.watched, state.held, strict=True))
        for trip in self.trips:
            if before.get(trip.source, trip.open_before) is not trip.open_before:
                continue
            if before.get(trip.target) is not None:
                continue
            after = before | {trip.source: None, trip.target: trip.open_after}
            cost = self.model.empty[state.arm_at][trip.source] + trip.carry
            if state.has_moved and state.arm_at == trip.source:
                cost += self.shortest_task.get(trip.source, 0)
            yield trip, cost, _State(trip.target, tuple(after[s] for s in self.watched))
