"""An exact tree search over the arm's next move.

It takes the most promising node of each depth in turn, so it reaches whole plans early and keeps
finding better ones. Nodes are cut by their bound, by a twin, or by a node that is nowhere later.
"""

import heapq
import operator
import time
from collections import defaultdict
from itertools import count, pairwise
from typing import NamedTuple

from planner.bounds.stations import QuickBound
from planner.bounds.turnarounds import least_ends
from planner.layout import NEVER, Hop
from planner.options import Goal
from planner.progress import Progress
from planner.search import Search
from planner.timetable import Timetable
from planner.untangling import is_tangled

MAX_STORED = 20_000_000
"""Nodes times samples. The search stops there, as it does when its time is up."""


class _Node(NamedTuple):
    timetable: Timetable
    progress: Progress
    excess: int


class _Branch(NamedTuple):
    """A node that is not yet built: its parent, and one more move."""

    least: tuple[int, int, int]
    """No plan below it has less excess of waits, lateness and cost."""
    promise: int
    number: int
    parent: _Node
    sample: int
    hop: Hop


def branch_and_bound(search: Search, until: float) -> None:
    _Tree(search).explore(until)


class _Tree:
    def __init__(self, search: Search) -> None:
        self.search, self.model, self.objective = search, search.model, search.objective
        self.bounds = QuickBound(self.model)
        self.depths: dict[int, list[_Branch]] = defaultdict(list)
        self.seen: dict[tuple[tuple[Hop, ...], ...], list[tuple[int, ...]] | None] = {}
        """The times at which each state was reached; None for a deadlock."""
        self.numbers = count()
        self.most_moves = sum(max(map(len, s.routes)) + 1 for s in self.model.samples)
        self.twin_before = {b: a for t in self.model.twins for a, b in pairwise(t)}

    def explore(self, until: float) -> None:
        frozen = self.search.order[: self.objective.frozen]
        root = _Node(Timetable(self.model), Progress(self.model), 0)
        for sample, hop in frozen:
            root = self._child(root, sample, hop)
        if not self._branch(root, until):
            return
        while depths := sorted(depth for depth, branches in self.depths.items() if branches):
            for depth in range(depths[0], self.most_moves):
                if (branch := self._best_at(depth)) is None:
                    continue
                if not self._branch(self._child(branch.parent, branch.sample, branch.hop), until):
                    unexplored = [branch, *(b[0] for b in self.depths.values() if b)]
                    costs = [b.least[-1] for b in unexplored if b.least[:2] == (0, 0)]
                    return self.search.prove(min([*costs, self.search.score.cost]))
        self.search.prove(self.search.score.cost)

    def _to_beat(self) -> tuple[int, int, int]:
        score = self.search.score
        return score.excess, sum(score.lateness), score.cost

    def _best_at(self, depth: int) -> _Branch | None:
        branches = self.depths[depth]
        if branches and branches[0].least >= self._to_beat():
            branches.clear()
        return heapq.heappop(branches) if branches else None

    def _branch(self, node: _Node, until: float) -> bool:
        """Store the node's children. False if there was no time or room to do so."""
        ahead, first = node.progress.ahead, self.model.first
        unfinished = node.progress.unfinished()
        if not unfinished:
            self.search.offer(node.timetable.order)
        for sample in unfinished:
            twin = self.twin_before.get(sample)
            if twin is not None and ahead[sample] is first[sample] and ahead[twin] is first[twin]:
                continue
            for hop in node.progress.choices(sample):
                number = next(self.numbers)
                if time.monotonic() >= until or number * len(ahead) > MAX_STORED:
                    return False
                if rating := self._rate(self._child(node, sample, hop)):
                    branch = _Branch(*rating, number, node, sample, hop)
                    heapq.heappush(self.depths[len(node.timetable.order)], branch)
        return True

    def _child(self, parent: _Node, sample: int, hop: Hop) -> _Node:
        timetable, progress = parent.timetable.copy(), parent.progress.copy()
        timetable.add(sample, hop)
        progress.advance(sample, hop)
        return _Node(
            timetable, progress, parent.excess + timetable.excess(len(timetable.order) - 1)
        )

    def _rate(self, node: _Node) -> tuple[tuple[int, int, int], int] | None:
        """The node's bound and promise, or None if it can be cut."""
        timetable, ahead = node.timetable, node.progress.ahead
        pick_ups = {
            sample: max(timetable.ready(sample), timetable.arrival(hops[0].source))
            for sample, hops in enumerate(ahead)
            if hops
        }
        model, finishes, ends = self.model, timetable.finishes(), timetable.ends()
        for sample in pick_ups:
            ends[sample] = 0
        turnarounds = model.turnarounds(ends)
        past = (*finishes, turnarounds, model.lateness(ends))
        if node.excess > self.search.score.excess or self._is_outdone(node, pick_ups, past):
            return None
        now = max(finishes)

        def finish(rank: int | None) -> int:
            own = [
                (ahead[s], at) for s, at in pick_ups.items() if rank in (None, self.model.rank[s])
            ]
            return self.bounds.finish(now, own) if own else now if rank is None else finishes[rank]

        lateness = sum(max(0, finish(rank) - due) for rank, due in enumerate(self.objective.dues))
        if model.options.goal == Goal.TURNAROUND:
            turnarounds += least_ends(
                self.bounds, {s: (ahead[s], at) for s, at in pick_ups.items()}
            )
            for sample, at in pick_ups.items():
                ends[sample] = at + min(hop.rest for hop in ahead[sample])
            lateness += model.lateness(ends)
        least = node.excess, lateness, turnarounds + model.weights.end * finish(self.objective.rank)
        promise = now + sum(at + ahead[s][0].rest for s, at in pick_ups.items()) // len(ahead)
        return (least, promise) if least < self._to_beat() else None

    def _is_outdone(self, node: _Node, pick_ups: dict[int, int], past: tuple[int, ...]) -> bool:
        """The node is a deadlock, or its state was reached before with nothing later."""
        ahead = tuple(node.progress.ahead)
        if ahead not in self.seen:
            self.seen[ahead] = None if is_tangled(node.progress) else []
        earlier = self.seen[ahead]
        if earlier is None:
            return True
        # A limit on a wait can still put a bottle's past off, so its times do not tell all.
        if any(hop.max_wait < NEVER for sample in pick_ups for hop in ahead[sample]):
            return False
        times = (node.excess, *pick_ups.values(), *past)
        if any(all(map(operator.le, other, times)) for other in earlier):
            return True
        earlier[:] = [other for other in earlier if not all(map(operator.le, times, other))]
        earlier.append(times)
        return False
