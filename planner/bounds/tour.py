"""The arm's cheapest tour, as a linear programme.

The tour is a flow through states: where the arm is, and what the quickest single stations hold.
Those stations matter because the arm must either wait at them or leave and come back.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from planner.bounds.programme import MAX_ARCS, Programme, Row
from planner.layout import Hop
from planner.model import Model

MAX_WATCHED = 2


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
        self.trips = list(dict.fromkeys(map(_trip, model.all_hops)))
        single = {model.layout.pools[pool].station: pool for pool in model.singles}
        # Only where every bottle uses that one position is the next one out the last one in.
        for hop in model.all_hops:
            for station, pools in ((hop.target, hop.takes), (hop.source, hop.holds)):
                if single.get(station) not in pools:
                    single.pop(station, None)
        self.shortest_task: dict[int, int] = {}
        for hop in sorted(model.all_hops, key=lambda hop: hop.task):
            if hop.target in single:
                self.shortest_task.setdefault(hop.target, hop.task)
        self.watched = list(self.shortest_task)[:MAX_WATCHED]
        while self.watched and self.size() > MAX_ARCS:
            self.watched.pop()

    def size(self) -> int:
        return int(3 ** len(self.watched)) * len(self.model.empty) * len(self.trips)

    def solve(self, seconds: float) -> int | None:
        programme = Programme()
        made = {trip: programme.row() for trip in self.trips}
        programme.follow_routes(self.model, {hop: made[_trip(hop)] for hop in self.model.all_hops})
        return programme.least_cost(seconds, self._follow_one_path(programme, made))

    def _follow_one_path(self, programme: Programme, made: dict[_Trip, Row]) -> set[int]:
        """Returns the costs that occur. The path may end anywhere: no more leaves than comes in."""
        held = {hops[0].source: hops[0].open for hops in self.model.first}
        start = _State(self.model.arm_at, tuple(held.get(s) for s in self.watched), False)
        balance = {start: programme.row(1, 1)}
        states, costs = [start], set()
        for state in states:
            for trip, cost, after in self._arcs(state):
                if after not in balance:
                    balance[after] = programme.row(-math.inf, 0)
                    states.append(after)
                flow = (balance[state], 1), (balance[after], -1)
                programme.count((programme.cost, cost), (made[trip], 1), *flow)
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
