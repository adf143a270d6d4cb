"""The earliest times for an order of moves."""

import copy
import heapq
from collections.abc import Iterator

from planner.layout import NEVER, Hop
from planner.model import Model, Order

NONE = -1
"""In place of a move's number. As a previous move it is the past, which cannot be put off."""


class Timetable:
    """Grows move by move. Each starts as early as it can, unless a limited wait puts it off."""

    def __init__(self, model: Model, order: Order | None = None) -> None:
        self.model = model
        self.order: Order = []
        self.starts: list[int] = []
        self._latest = [NONE] * len(model.samples)
        self._previous: list[int] = []
        self._following: list[int] = []
        for sample, hop in order or ():
            self.add(sample, hop)

    def copy(self) -> "Timetable":
        twin = copy.copy(self)
        twin.order, twin.starts = list(self.order), list(self.starts)
        twin._latest, twin._previous = list(self._latest), list(self._previous)
        twin._following = list(self._following)
        return twin

    def add(self, sample: int, hop: Hop) -> None:
        move, previous = len(self.order), self._latest[sample]
        ready = self.ready(sample)
        start = max(ready, self._arrival(move, hop.source))
        self.order.append((sample, hop))
        self.starts.append(start)
        self._previous.append(previous)
        self._following.append(NONE)
        self._latest[sample] = move
        if previous != NONE:
            self._following[previous] = move
            if start - ready > hop.max_wait:
                self._put_off(previous, start - ready - hop.max_wait, move)

    def ready(self, sample: int) -> int:
        """When the sample's latest task ends."""
        return self._task_end(sample, self._latest[sample])

    def arrival(self, station: int) -> int:
        """When the arm can be at the station for one more move."""
        return self._arrival(len(self.order), station)

    def end(self, move: int) -> int:
        return self.starts[move] + self.order[move][1].carry

    def wait(self, move: int) -> int:
        """How long the bottle waits for this move after its task has ended."""
        return self.starts[move] - self._task_end(self.order[move][0], self._previous[move])

    def open_waits(self) -> int:
        """Their sum."""
        return sum(self.wait(move) for move, (_, hop) in enumerate(self.order) if hop.open)

    def excess(self, move: int) -> int:
        """The seconds by which the wait for this move passes its limit."""
        max_wait = self.order[move][1].max_wait
        return max(0, self.wait(move) - max_wait) if max_wait < NEVER else 0

    def excesses(self) -> list[tuple[int, int]]:
        """The waits that pass their limits, each as its sample and the seconds above."""
        return [(s, over) for move, (s, _) in enumerate(self.order) if (over := self.excess(move))]

    def overruns(self) -> list[int]:
        """The samples with a wait above its limit."""
        return sorted({sample for sample, _ in self.excesses()})

    def ends(self) -> list[int]:
        """When each sample's latest move ends."""
        return [0 if move == NONE else self.end(move) for move in self._latest]

    def finishes(self) -> list[int]:
        """When the last move of each urgency class ends."""
        finishes = [0] * self.model.ranks
        for rank, end in zip(self.model.rank, self.ends(), strict=True):
            finishes[rank] = max(finishes[rank], end)
        return finishes

    def _task_end(self, sample: int, move: int) -> int:
        if move == NONE:
            return self.model.ready[sample]
        hop = self.order[move][1]
        return self.starts[move] + hop.carry + hop.task

    def _arrival(self, move: int, station: int) -> int:
        model = self.model
        if move == 0:
            return model.arm_free + model.empty[model.arm_at][station]
        hop = self.order[move - 1][1]
        return self.starts[move - 1] + hop.carry + model.empty[hop.target][station]

    def _put_off(self, move: int, seconds: int, pick_up: int) -> None:
        """Put `move` off, with all that it pushes, for as long as that brings `pick_up` nearer.

        This is Dijkstra's search, with slack for distance. It ends where the delay would reach the
        pick-up itself or the past: more would then be in vain.
        """
        slacks: dict[int, int] = {}
        reached = [(0, move)]
        while reached:
            slack, pushed = heapq.heappop(reached)
            if slack >= seconds or pushed in (pick_up, NONE):
                seconds = min(seconds, slack)
                break
            if pushed not in slacks:
                slacks[pushed] = slack
                for more, other in self._pushed_by(pushed):
                    heapq.heappush(reached, (slack + more, other))
        for pushed, slack in slacks.items():
            self.starts[pushed] += seconds - slack

    def _pushed_by(self, move: int) -> Iterator[tuple[int, int]]:
        """The moves that must go along if this one is put off, each after some slack."""
        after = move + 1
        yield self.starts[after] - self._arrival(after, self.order[after][1].source), after
        if (following := self._following[move]) != NONE:
            yield self.wait(following), following
        if (max_wait := self.order[move][1].max_wait) < NEVER:
            yield max(0, max_wait - self.wait(move)), self._previous[move]
