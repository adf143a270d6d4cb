"""The variables of the constraint model: a start and a literal for each hop that may be made."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from ortools.sat.python import cp_model

from planner.layout import Hop
from planner.model import Model, Order


@dataclass(slots=True, eq=False)
class Visit:
    """A hop of one sample. The visits of one fork share their start."""

    sample: int
    hop: Hop
    start: cp_model.IntVar
    made: cp_model.IntVar
    next: list["Visit"] = field(default_factory=list)


class Variables:
    """The moves in the window may change order, and route too if the sample ends in it.

    Times are in ticks. Where a move can take no time, a second has a tick for every move, so that
    moves in the same second still have an order.
    """

    def __init__(self, model: Model, order: Order, window: range, horizon: int) -> None:
        self.model = model
        self.cp = cp_model.CpModel()
        instant = any(hop.carry == 0 for own in model.hops for hop in own)
        self.ticks = 1 + instant * sum(max(map(len, s.routes)) + 1 for s in model.samples)
        self.horizon = (horizon + 1) * self.ticks
        self.always = self.cp.new_constant(1)
        self.forks: dict[tuple[int, tuple[Hop, ...]], list[Visit]] = {}
        self.goes_first: dict[tuple[Visit, Visit], cp_model.IntVar] = {}

        own = defaultdict(list)
        for move, (sample, hop) in enumerate(order):
            own[sample].append((move, hop))
        self.first = [self._chain(s, own[s], window) for s in range(len(model.samples))]
        self.visits = [visit for fork in self.forks.values() for visit in fork]
        by_move = {(visit.sample, visit.hop): visit for visit in self.visits}
        self.current = [by_move[move] for move in order]
        self.before, self.after = self.current[: window.start], self.current[window.stop :]
        fixed = {*self.before, *self.after}
        self.free = [visit for visit in self.visits if visit not in fixed]

    def span(self, seconds: int) -> int:
        """In ticks, for something that begins with a move and so is never instant."""
        return max(1, seconds * self.ticks)

    def new_time(self) -> cp_model.IntVar:
        return self.cp.new_int_var(0, self.horizon, "")

    def _chain(self, sample: int, moves: list[tuple[int, Hop]], window: range) -> list[Visit]:
        """The first fork of a sample that makes these moves now."""
        hops, following = self.model.first[sample], []
        fixed = [hop for move, hop in moves if move < window.start or moves[-1][0] >= window.stop]
        if len(fixed) < len(moves):
            following = self._fork(sample, fixed[-1].next if fixed else hops, certain=True)
        for hop in reversed(fixed):
            following = [Visit(sample, hop, self.new_time(), self.always, following)]
            self.forks[sample, (hop,)] = following
        return following

    def _fork(self, sample: int, hops: tuple[Hop, ...], certain: bool) -> list[Visit]:
        if hops and (sample, hops) not in self.forks:
            start, certain = self.new_time(), certain and len(hops) == 1
            self.forks[sample, hops] = [
                Visit(
                    sample,
                    hop,
                    start,
                    self.always if certain else self.cp.new_bool_var(""),
                    self._fork(sample, hop.next, certain),
                )
                for hop in hops
            ]
        return self.forks.get((sample, hops), [])


def first_to_give(visits: list[Visit], counter: int) -> Iterator[Visit]:
    """On every way on from this fork, the first visit that raises the counter."""
    seen, ahead = set(visits), list(visits)
    for visit in ahead:
        if counter in visit.hop.gives:
            yield visit
        else:
            ahead += [after for after in visit.next if after not in seen]
            seen.update(visit.next)
