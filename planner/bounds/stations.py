"""Quick bounds, in plain Python: the longest sample, the arm's load, the busiest stations."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from planner.layout import NEVER, Hop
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


class Load(NamedTuple):
    """The bound that some pools set, and the samples that must use one of them."""

    bound: int
    samples: list[int]
    pools: list[int]


class Job(NamedTuple):
    """The least that one sample asks of the arm, or of some pools."""

    head: int
    """When it can begin."""
    work: int
    after_its_mean: float
    """From the mean time of that work until the sample is out."""


class QuickBound:
    """Bounds the time at which some samples can be finished, from any state of one model."""

    def __init__(self, model: Model) -> None:
        self.model = model
        hops = model.all_hops
        groups = {group for own in set(map(tuple, model.hops)) for group in self._alternatives(own)}
        # Where a capacity was lowered below the bottles inside, it says nothing about them.
        self._capacity = {
            group: sum(model.layout.pools[pool].capacity for pool in group)
            for group in groups
            if all(model.levels[pool] >= 0 for pool in group)
        }
        kinds = {(hop.source, hop.target, hop.takes, hop.gives): hop for hop in hops}.values()
        self._passed_within = {
            group
            for group in self._capacity
            if any(not (group.isdisjoint(h.gives) or group.isdisjoint(h.takes)) for h in kinds)
        }
        self._changeover = {group: self._least_changeover(group, kinds) for group in self._capacity}
        self._held_at: dict[int, set[int]] = {}
        """Of each station that is picked from, the pools that all its bottles are in."""
        for hop in kinds:
            self._held_at.setdefault(hop.source, set(hop.gives)).intersection_update(hop.gives)
        self._elsewhere = cache(self._find_elsewhere)
        self._last_departure = max((self._departure(h) for h in hops if not h.next), default=0)
        self._uses = cache(self._find_uses)
        self._groups = cache(self._find_groups)
        self._arm_time = cache(self._find_arm_time)

    def finish(self, now: int, samples: Iterable[tuple[tuple[Hop, ...], int]]) -> int:
        """Each sample comes as its next hops and its earliest pick-up. The arm is free `now`."""
        bound, arm = 0, now - self._last_departure
        users = defaultdict(list)
        for hops, pick_up in samples:
            rest, arm_time = self._arm_time(hops)
            bound = max(bound, pick_up + rest)
            arm += arm_time
            for group, use in self._uses(hops).items():
                users[group].append((pick_up + use.head, use))
        return max(bound, arm, *(self._busy_until(*each) for each in users.items()))

    def machines(
        self, samples: Mapping[int, tuple[tuple[Hop, ...], int]]
    ) -> list[tuple[int, dict[int, Job]]]:
        """The arm and then each group of pools: its capacity, and its samples' jobs."""
        arm: dict[int, Job] = {}
        users: dict[Pools, dict[int, Job]] = defaultdict(dict)
        for sample, (hops, pick_up) in samples.items():
            work = self._arm_time(hops)[1]
            arm[sample] = Job(pick_up, work, work / 2 - self._last_departure)
            for group, use in self._uses(hops).items():
                changeover = self._changeover[group]
                work = use.held + use.visits * changeover
                # On its way from one position of the group to another, a bottle has both.
                at_once = min(2, self._capacity[group]) if group in self._passed_within else 1
                after = work / (2 * at_once) - changeover + use.tail
                users[group][sample] = Job(pick_up + use.head, work, after)
        return [(1, arm), *((self._capacity[group], jobs) for group, jobs in users.items())]

    def loads(self) -> list[Load]:
        """The busiest first."""
        users: dict[Pools, dict[int, tuple[int, _Use]]] = defaultdict(dict)
        for sample, (hops, pick_up) in enumerate(at_the_start(self.model)):
            for group, use in self._uses(hops).items():
                users[group][sample] = pick_up + use.head, use
        loads = (
            Load(self._busy_until(group, list(own.values())), list(own), sorted(group))
            for group, own in users.items()
        )
        return sorted(loads, reverse=True)

    def _busy_until(self, group: Pools, users: Sequence[tuple[int, _Use]]) -> int:
        """Some position does at least its share of the work that cannot start before some time."""
        capacity, changeover = self._capacity[group], self._changeover[group]
        bound, work, tail = 0, 0, NEVER
        for head, use in sorted(users, reverse=True):
            work += use.held + use.visits * changeover
            tail = min(tail, use.tail)
            bound = max(bound, head + -(-work // capacity) - changeover + tail)
        return bound

    def _alternatives(self, hops: Sequence[Hop]) -> Iterator[Pools]:
        """For each step of a sample, the positions that could do it, unless they are unlimited."""
        pools, by_step = self.model.layout.pools, defaultdict(set)
        for hop in hops:
            if hop.next:
                by_step[hop.step].add(tuple(pool for pool in hop.takes if not pools[pool].of_caps))
        for taken in by_step.values():
            if all(taken):
                yield frozenset(pool for (pool,) in taken)

    def _least_changeover(self, group: Pools, hops: Collection[Hop]) -> int:
        """From the end of a move out of a position to the start of the next move into it.

        It is 0 where the move out can lead straight to another position of the group.
        """
        if group in self._passed_within:
            return 0
        sources = {hop.source for hop in hops if not group.isdisjoint(hop.takes)}
        targets = {hop.target for hop in hops if not group.isdisjoint(hop.gives)}
        return min((self.model.empty[a][b] for a in targets for b in sources), default=0)

    def _departure(self, hop: Hop) -> int:
        """The least time from the end of this move to the start of any other."""
        pools, held = self.model.layout.pools, self._held_at.get(hop.target, set())
        alone = any(pool in held and pools[pool].capacity == 1 for pool in hop.takes)
        elsewhere = self._elsewhere(hop.target)
        return min(elsewhere, hop.task * alone) if hop.target in self._held_at else elsewhere

    def _find_elsewhere(self, station: int) -> int:
        """The way to the nearest other station that is picked from."""
        ways = self.model.empty[station]
        return min((ways[source] for source in self._held_at if source != station), default=NEVER)

    def _find_arm_time(self, hops: tuple[Hop, ...]) -> tuple[int, int]:
        """The least time until the bottle is out, and the least that it takes of the arm."""
        if not hops:
            return 0, 0
        return min(hop.rest for hop in hops), min(
            hop.carry + self._departure(hop) + self._arm_time(hop.next)[1] for hop in hops
        )

    def _find_uses(self, hops: tuple[Hop, ...]) -> dict[Pools, _Use]:
        """Of the groups that the bottle cannot avoid."""
        uses = [self._uses_by(hop) for hop in hops]
        if len(uses) == 1:
            return uses[0]
        shared = set.intersection(*map(set, uses)) if uses else ()
        return {g: _Use._make(map(min, *(each[g] for each in uses))) for g in shared}

    def _uses_by(self, hop: Hop) -> dict[Pools, _Use]:
        busy = hop.carry + hop.task
        uses = {
            group: _Use(head + busy, held, visits, tail)
            for group, (head, held, visits, tail) in self._uses(hop.next).items()
        }
        for group in self._groups(hop.takes if hop.next else ()):
            _, held, visits, tail = uses[group]
            uses[group] = _Use(0, held + busy, visits, tail)
        for group in self._groups(hop.gives):
            _, held, visits, tail = uses.get(group, _Use(0, 0, 0, hop.rest - hop.carry))
            uses[group] = _Use(0, held + hop.carry, visits + 1, tail)
        return uses

    def _find_groups(self, pools: tuple[int, ...]) -> list[Pools]:
        return [group for group in self._capacity if not group.isdisjoint(pools)]


def quick_bound(model: Model) -> int:
    if not model.samples:
        return 0
    return QuickBound(model).finish(model.arm_free, at_the_start(model))


def at_the_start(model: Model) -> list[tuple[tuple[Hop, ...], int]]:
    """Each sample's next hops, and its earliest pick-up."""
    arrival = model.empty[model.arm_at]
    return [
        (hops, max(ready, model.arm_free + arrival[hops[0].source]))
        for hops, ready in zip(model.first, model.ready, strict=True)
    ]
