"""A cell in numbers: travel times, pools of positions, and the hops that a bottle can make."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from planner.options import FLAT_APPROACH, Timing
from planner.problem import Link, Problem, Sample, Step
from planner.validation import MAX_SAMPLES

NEVER = 2**60
"""Later than any time in a plan."""

Routes = tuple[tuple[Step, ...], ...]


@dataclass(frozen=True, slots=True, eq=False)
class Hop:
    """A move that a bottle may make. The hops of a sample form a graph without cycles.

    Every rule on the order of moves is a counter. A pool counts free positions or cap holders; a
    tally counts the samples that have left their source, or that are finished.
    """

    source: int
    target: int
    carry: int
    """The seconds that the move takes."""
    task: int
    """The seconds of the task that follows at the target."""
    open: bool
    """The bottle has no cap while it waits for this hop."""
    max_wait: int
    """The longest that the bottle may wait for this hop, by any rule. NEVER if there is none."""
    holds: tuple[int, ...]
    """The pools in which the bottle has a place until this hop."""
    takes: tuple[int, ...]
    """The pools that must have a free place, and lose it."""
    gives: tuple[int, ...]
    """The counters that go up by one."""
    next: tuple["Hop", ...]
    rest: int
    """The least time from the start of this hop until the bottle is out."""
    step: Step
    choice: int
    """0 on the first of the routes still open, 1 on the next that differs here, and so on."""
    needs: tuple[tuple[int, int], ...] = ()
    """Tallies, each with the count that it must have reached."""


class Pool(NamedTuple):
    station: int
    capacity: int
    of_caps: bool


class Limits(NamedTuple):
    """On the waits of an open bottle."""

    open_wait: int | None
    handover: int | None


class _Spot(NamedTuple):
    """All that decides what a bottle can do next. Bottles that agree in it share their hops."""

    station: str
    cap_at: str | None
    max_wait: int | None
    routes: Routes
    target: str
    size: int
    tallies: tuple[int, ...]
    left_behind: frozenset[int] = frozenset()
    """Those of the routes that have the same stations so far, but other steps.

    Moves mean the first route that they fit, so no way may end as one of these does first.
    """


_Capacity = int | tuple[tuple[int, int], ...] | None
_Stations = tuple[tuple[str, _Capacity, int | None], ...]
_SPOTS_KEPT = 20_000


class Layout:
    def __init__(
        self, stations: _Stations, links: tuple[Link, ...], timing: Timing, limits: Limits | None
    ) -> None:
        """Without `limits`, no wait is limited: not even by its step."""
        self._limits = limits
        self.names = [name for name, _, _ in stations]
        self.number = {name: number for number, name in enumerate(self.names)}
        flat = timing == Timing.FLAT
        self.carry = {
            (link.source, link.target): link.seconds + (FLAT_APPROACH if flat else 0)
            for link in links
            if link.source != link.target
        }
        self.empty = [[0] * len(stations) for _ in stations] if flat else self._shortest_ways()
        self.pools: list[Pool] = []
        self._positions: dict[str, tuple[int, ...] | dict[int, tuple[int, ...]]] = {}
        self._holders: dict[str | None, tuple[int, ...]] = {None: ()}
        for name, capacity, holders in stations:
            self._holders[name] = self._add_pool(name, holders, of_caps=True)
            self._positions[name] = (
                {size: self._add_pool(name, count) for size, count in capacity}
                if isinstance(capacity, tuple)
                else self._add_pool(name, capacity)
            )
        self._hops: dict[_Spot, tuple[Hop, ...]] = {}

    def first_hops(self, sample: Sample, tallies: tuple[int, ...]) -> tuple[Hop, ...]:
        """Those from which the sample can reach its target, where it adds to `tallies`."""
        if len(self._hops) > _SPOTS_KEPT:
            self._hops.clear()
        now = sample.source, sample.cap_at, sample.max_wait
        return self._hops_from(_Spot(*now, sample.routes, sample.target, sample.size, tallies))

    def has_room(self, station: str, size: int) -> bool:
        pools = self._position(station, size)
        return pools is not None and all(self.pools[pool].capacity for pool in pools)

    def _position(self, station: str, size: int) -> tuple[int, ...] | None:
        """The pool for this size: empty if unlimited, None if the station has none."""
        pools = self._positions[station]
        return pools.get(size) if isinstance(pools, dict) else pools

    def _add_pool(self, station: str, count: int | None, of_caps: bool = False) -> tuple[int, ...]:
        if count is None or count > MAX_SAMPLES:
            return ()
        self.pools.append(Pool(self.number[station], count, of_caps))
        return (len(self.pools) - 1,)

    def _shortest_ways(self) -> list[list[int]]:
        ways = [[0 if a == b else NEVER for b in self.names] for a in self.names]
        for (source, target), seconds in self.carry.items():
            a, b = self.number[source], self.number[target]
            ways[a][b] = ways[b][a] = min(ways[a][b], seconds)
        for via, onward in enumerate(ways):
            for way in ways:
                if (there := way[via]) < NEVER:
                    way[:] = map(min, way, [there + rest for rest in onward])
        return ways

    def _hops_from(self, spot: _Spot) -> tuple[Hop, ...]:
        hops = self._hops.get(spot)
        if hops is None:
            steps = dict.fromkeys(
                route[0] if route else None
                for number, route in enumerate(spot.routes)
                if number not in spot.left_behind
            )
            hops = self._hops[spot] = tuple(
                hop
                for choice, step in enumerate(steps)
                for station in dict.fromkeys(step.stations if step else (spot.target,))
                if (hop := self._hop(spot, station, step, choice))
            )
        return hops

    def _hop(self, spot: _Spot, station: str, step: Step | None, choice: int) -> Hop | None:
        """With no step, the move to the target. None if it cannot be made or leads nowhere."""
        carry = self.carry.get((spot.station, station))
        if carry is None or not self.has_room(station, spot.size):
            return None
        here = self._position(spot.station, spot.size) or ()
        takes, gives, cap_at = self._position(station, spot.size) or (), here, spot.cap_at
        if step and step.cap == "off":
            holders = self._holders[station]
            if cap_at is not None or any(self.pools[pool].capacity == 0 for pool in holders):
                return None
            takes, cap_at = takes + holders, station
        elif step and step.cap == "on":
            if cap_at != station:
                return None
            gives, cap_at = gives + self._holders[station], None
        onward: tuple[Hop, ...] = ()
        if step:
            onward = self._hops_from(_after(spot, step, station, cap_at))
            if not onward:
                return None
        elif cap_at is not None:
            return None
        task = step.seconds if step else 0
        return Hop(
            source=self.number[spot.station],
            target=self.number[station],
            carry=carry,
            task=task,
            open=spot.cap_at is not None,
            max_wait=self._max_wait(spot, station),
            holds=here + self._holders[spot.cap_at],
            takes=takes,
            gives=gives if step else gives + spot.tallies,
            next=onward,
            rest=carry + task + min((hop.rest for hop in onward), default=0),
            step=step or Step((station,), 0),
            choice=choice,
        )

    def _max_wait(self, spot: _Spot, target: str) -> int:
        if self._limits is None:
            return NEVER
        limits = (
            spot.max_wait,
            None if spot.cap_at is None else self._limits.open_wait,
            None if spot.cap_at in (None, spot.station, target) else self._limits.handover,
        )
        return min((limit for limit in limits if limit is not None), default=NEVER)


def _after(spot: _Spot, step: Step, station: str, cap_at: str | None) -> _Spot:
    is_taken: dict[tuple[Step, ...], bool] = {}
    for number, route in enumerate(spot.routes):
        if route and station in route[0].stations:
            is_taken.setdefault(route[1:], route[0] == step and number not in spot.left_behind)
    rests = list(is_taken)
    while rests and not is_taken[rests[-1]]:
        rests.pop()
    return spot._replace(
        station=station,
        cap_at=cap_at,
        max_wait=step.max_wait,
        routes=tuple(rests),
        left_behind=frozenset(number for number, rest in enumerate(rests) if not is_taken[rest]),
    )


def layout_of(problem: Problem, timing: Timing, limits: Limits | None = None) -> Layout:
    """Kept from call to call: a live cell states a fresh problem before every move."""
    stations = tuple(
        (
            station.name,
            tuple(capacity.items())
            if isinstance(capacity := station.capacity, Mapping)
            else capacity,
            station.holders,
        )
        for station in problem.stations
    )
    return _cached_layout(stations, problem.links, timing, limits)


_cached_layout = lru_cache(maxsize=8)(Layout)


def reachable(first: tuple[Hop, ...]) -> list[Hop]:
    """Every hop from these on, each before all that can follow it."""
    finished: dict[Hop, None] = {}

    def visit(hops: tuple[Hop, ...]) -> None:
        for hop in hops:
            if hop not in finished:
                visit(hop.next)
                finished[hop] = None

    visit(first)
    return list(reversed(finished))
