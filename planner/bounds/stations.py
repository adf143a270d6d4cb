"""Quick bounds, in plain Python: the longest sample, the arm's load, the busiest stations."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from planner.layout import NEVER, Hop, reachable
from planner.model import Model

Pools = frozenset[int]


class _Use(NamedTuple):
    """The least that one sample asks of some pools, whichever way it goes."""

    head: int
    """From its next pick-up until it first takes a place."""
    held: int
    """From the start of each move in to the end of the move out."""
    visits: int
    tail: int
    """From the end of its last move out until it is finished."""


class QuickBound:
    """Bounds the time at which some samples can be finished, from any state of one model."""

    def __init__(self, model: Model) -> None:
        self.model = model
        hops = {hop for own in model.hops for hop in own}
        groups = {
            self._alternatives(hop, own) for own in set(map(tuple, model.hops)) for hop in own
        }
        # Where a capacity was lowered below the bottles inside, it says nothing about them.
        self._capacity = {
            group: sum(model.layout.pools[pool].capacity for pool in group)
            for group in groups
            if group and all(model.levels[pool] >= 0 for pool in group)
        }
        self._changeover = {group: self._least_changeover(group, hops) for group in self._capacity}
        self._held_at: dict[int, set[int]] = {}
        """Of each station that is picked from, the pools that all its bottles are in."""
        for hop in hops:
            self._held_at.setdefault(hop.source, set(hop.gives)).intersection_update(hop.gives)
        self._last_departure = max((self._departure(h) for h in hops if not h.next), default=0)
        self._uses = lru_cache(maxsize=None)(self._find_uses)
        self._arm_time = lru_cache(maxsize=None)(self._find_arm_time)

    def finish(self, now: int, samples: Iterable[tuple[tuple[Hop, ...], int]]) -> int:
        """Each sample comes as its next hops and its earliest pick-up. The arm is free `now`."""
        bound, arm = 0, now - self._last_departure
        users = defaultdict(list)
        for hops, pick_up in samples:
            rest, arm_time = self._arm_time(hops)
            bound = max(bound, pick_up + rest)
            arm += arm_time
            for group, use in self._uses(hops):
                users[group].append((pick_up + use.head, use))
        return max(bound, arm, *(self._busy_until(*each) for each in users.items()))

    def bottleneck(self) -> tuple[int, list[int]]:
        """The bound from the busiest stations, and the samples that must use them."""
        users: dict[Pools, dict[int, tuple[int, _Use]]] = defaultdict(dict)
        for sample, (hops, pick_up) in enumerate(_at_the_start(self.model)):
            for group, use in self._uses(hops):
                users[group][sample] = pick_up + use.head, use
        bounds = ((self._busy_until(g, list(own.values())), list(own)) for g, own in users.items())
        return max(bounds, default=(0, []))

    def _busy_until(self, group: Pools, users: Sequence[tuple[int, _Use]]) -> int:
        """Some position does at least its share of the work that cannot start before some time."""
        capacity, changeover = self._capacity[group], self._changeover[group]
        bound, work, tail = 0, 0, NEVER
        for head, use in sorted(users, reverse=True):
            work += use.held + use.visits * changeover
            tail = min(tail, use.tail)
            bound = max(bound, head + -(-work // capacity) - changeover + tail)
        return bound

    def _alternatives(self, hop: Hop, own: Sequence[Hop]) -> Pools:
        """The positions of all the stations that could do this hop's step."""
        pools = self.model.layout.pools
        taken = [
            [pool for pool in other.takes if not pools[pool].of_caps]
            for other in own
            if other.step == hop.step and other.next
        ]
        return frozenset(pool for (pool,) in taken) if all(taken) else frozenset()

    def _least_changeover(self, group: Pools, hops: set[Hop]) -> int:
        """From the end of a move out of a position to the start of the next move into it.

        It is 0 where the move out can lead straight to another position of the group.
        """
        outs = {hop for hop in hops if not group.isdisjoint(hop.gives)}
        if any(not group.isdisjoint(hop.takes) for hop in outs):
            return 0
        sources = {hop.source for hop in hops if not group.isdisjoint(hop.takes)}
        targets = {hop.target for hop in outs}
        return min((self.model.empty[a][b] for a in targets for b in sources), default=0)

    def _departure(self, hop: Hop) -> int:
        """The least time from the end of this move to the start of any other."""
        pools, held = self.model.layout.pools, self._held_at.get(hop.target, set())
        alone = any(pool in held and pools[pool].capacity == 1 for pool in hop.takes)
        ways = self.model.empty[hop.target]
        return min(hop.task * alone if s == hop.target else ways[s] for s in self._held_at)

    def _find_arm_time(self, hops: tuple[Hop, ...]) -> tuple[int, int]:
        """The least time until the bottle is out, and the least that it takes of the arm."""
        if not hops:
            return 0, 0
        return min(hop.rest for hop in hops), min(
            hop.carry + self._departure(hop) + self._arm_time(hop.next)[1] for hop in hops
        )

    def _find_uses(self, hops: tuple[Hop, ...]) -> list[tuple[Pools, _Use]]:
        onward = reachable(hops)
        taken = {pool for hop in onward for pool in (*hop.takes, *hop.holds)}
        uses = ((g, _least_use(g, hops, onward)) for g in self._capacity if not g.isdisjoint(taken))
        return [(group, use) for group, use in uses if use.visits]


def _least_use(group: Pools, first: tuple[Hop, ...], hops: list[Hop]) -> _Use:
    head: dict[Hop, int] = {}
    held: dict[Hop, int] = {}
    visits: dict[Hop, int] = {}
    tail = NEVER
    for hop in reversed(hops):
        enters = bool(hop.next) and not group.isdisjoint(hop.takes)
        leaves = not group.isdisjoint(hop.gives)
        busy = hop.carry + hop.task
        later = min((head[after] for after in hop.next), default=NEVER)
        head[hop] = 0 if enters or leaves else busy + later
        held[hop] = enters * busy + leaves * hop.carry + min((held[h] for h in hop.next), default=0)
        visits[hop] = leaves + min((visits[after] for after in hop.next), default=0)
        if leaves:
            tail = min(tail, hop.rest - hop.carry)
    least = [min(each[hop] for hop in first) for each in (head, held, visits)]
    return _Use._make([*least, tail])


def quick_bound(model: Model) -> int:
    if not model.samples:
        return 0
    return QuickBound(model).finish(model.arm_free, _at_the_start(model))


def _at_the_start(model: Model) -> list[tuple[tuple[Hop, ...], int]]:
    arrival = model.empty[model.arm_at]
    return [
        (hops, max(ready, model.arm_free + arrival[hops[0].source]))
        for hops, ready in zip(model.first, model.ready, strict=True)
    ]
