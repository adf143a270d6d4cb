"""The best order in which bottles could pass each single position, as a linear programme.

A position stands idle from one bottle to the next. It does so for long where both must pass another
single position, as when the decapper must recap one bottle before it can uncap the next for a pump.
"""

import math
import time
from collections import defaultdict
from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

from planner.bounds.programme import MAX_ARCS, Programme, Row
from planner.bounds.stations import at_the_start
from planner.layout import NEVER, Hop
from planner.model import Model


class _Visit(NamedTuple):
    entry: Hop
    exit: Hop

    @property
    def work(self) -> int:
        return self.entry.carry + self.entry.task


def changeover_bound(model: Model, pools: Iterable[int], seconds: float) -> int:
    """From the single positions among the pools: the first ones, if not all fit. 0 if none does."""
    began, orders = time.monotonic(), _Orders(model)
    for pool in pools:
        if pool in model.singles and time.monotonic() < began + seconds / 3:
            orders.add(pool)
    return orders.least_finish(began + seconds - time.monotonic())


class _Orders:
    """For each position, a path through its visits that is no longer than the finish."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.lags = _Lags(model)
        self.programme = Programme()
        self.made: dict[Hop, Row] = {}
        self.lengths: list[Row] = []
        self.costs: set[int] = set()
        self.arcs = 0

    def add(self, pool: int) -> None:
        entries = [hop for hop in self.model.all_hops if pool in hop.takes and hop.next]
        visits = [_Visit(entry, exit) for entry in entries for exit in entry.next]
        if not visits or self.arcs + len(visits) ** 2 > MAX_ARCS:
            return
        self.arcs += len(visits) ** 2
        row, count, lags = self.programme.row, self.programme.count, self.lags
        self.made |= {entry: row() for entry in entries}
        begun, used, length = row(), row(), row(-math.inf, 0)
        into, out_of = ({visit: row() for visit in visits} for _ in range(2))
        self.lengths.append(length)

        def arc(seconds: int, *terms: tuple[Row, float]) -> None:
            if seconds < NEVER:
                self.costs.add(seconds)
                count((length, seconds), *terms)

        # The path begins at most once, and must if the position is used at all.
        needed = row(-math.inf, 0)
        count((begun, -1), (row(0, 1), 1), (needed, -self._most_visits(pool)), whole=True)
        count((used, -1), (needed, 1), whole=True)
        for visit in visits:
            count((self.made[visit.entry], 1), (used, 1), (into[visit], -1), (out_of[visit], -1))
            arc(lags.until_first(pool, visit.entry), (into[visit], 1), (begun, 1))
            arc(visit.work + visit.exit.rest, (out_of[visit], 1))
        for one, other in product(visits, repeat=2):
            arc(lags.between(one, other.entry), (out_of[one], 1), (into[other], 1))

    def least_finish(self, seconds: float) -> int:
        if not self.lengths:
            return 0
        self.programme.follow_routes(self.model, self.made)
        self.programme.count((self.programme.cost, 1), *((length, -1) for length in self.lengths))
        return self.programme.least_cost(seconds, self.costs) or 0

    def _most_visits(self, pool: int) -> int:
        most: dict[Hop, int] = {}
        for own in self.model.hops:
            for hop in reversed(own):
                most[hop] = (pool in hop.takes) + max((most[h] for h in hop.next), default=0)
        return sum(max(most[hop] for hop in first) for first in self.model.first)


class _Lags:
    """Least times until a bottle's move into a position starts. NEVER if it cannot come next."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.before: dict[Hop, list[Hop]] = defaultdict(list)
        for hop in model.all_hops:
            for following in hop.next:
                self.before[following].append(hop)
        self.earliest: dict[Hop, int] = defaultdict(lambda: NEVER)
        self.inside: dict[int, tuple[tuple[Hop, ...], int]] = {}
        """The bottle that is in a pool now, as its next hops and its earliest pick-up."""
        for (first, pick_up), own in zip(at_the_start(model), model.hops, strict=True):
            self.inside |= dict.fromkeys(first[0].holds, (first, pick_up))
            starts = dict.fromkeys(first, pick_up)
            for hop in own:
                self.earliest[hop] = min(self.earliest[hop], starts[hop])
                ready = starts[hop] + hop.carry + hop.task
                starts |= {after: min(starts.get(after, NEVER), ready) for after in hop.next}

    def until_first(self, pool: int, entry: Hop) -> int:
        exits, pick_up = self.inside.get(pool, ((), 0))
        freed = min((pick_up + self._after_exit(exit, entry) for exit in exits), default=0)
        return max(self.earliest[entry], freed)

    def between(self, visit: _Visit, entry: Hop) -> int:
        """From the start of a visit to the start of a later one."""
        lag = visit.work + self._after_exit(visit.exit, entry)
        if self._share_a_single(visit.entry.holds, entry):
            lag = max(lag, self._after_refilling(visit.entry, entry))
        return lag

    def _after_exit(self, exit: Hop, entry: Hop) -> int:
        if not self._share_a_single(exit.takes, entry):
            return exit.carry + self.model.empty[exit.target][entry.source]
        if entry in exit.next:  # It may be the same bottle.
            return exit.carry + exit.task
        refilled = min((self._after_refilling(hop, entry) for hop in exit.next), default=NEVER)
        return exit.carry + exit.task + refilled

    def _after_refilling(self, leaving: Hop, entry: Hop) -> int:
        """One bottle leaves the position that `entry` picks from, and the next is treated there."""
        ways = self.model.empty[leaving.target]
        fills = (ways[hop.source] + hop.carry + hop.task for hop in self.before[entry])
        return leaving.carry + min(fills, default=NEVER)

    def _share_a_single(self, pools: Iterable[int], entry: Hop) -> bool:
        return any(pool in entry.holds and pool in self.model.singles for pool in pools)
