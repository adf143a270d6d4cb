"""Which of two plans is the better."""

from dataclasses import dataclass
from typing import NamedTuple

from planner.checker import check
from planner.figures import Figures
from planner.model import Model, Order
from planner.options import Options, Urgency
from planner.plan import Plan
from planner.problem import Problem
from planner.timetable import Timetable

WORTHWHILE = 0.01
"""The share of its time that an urgency class must gain to outweigh all that is less urgent."""


class Score(NamedTuple):
    """Lower is better, and each field outweighs all those after it."""

    overruns: int
    excess: int
    """The seconds by which open waits pass their limit."""
    lateness: tuple[int, ...]
    finish: int
    open_waits: int


@dataclass(frozen=True, slots=True)
class Objective:
    """What one search is after."""

    dues: tuple[int, ...] = ()
    """The times by which the most urgent classes must be finished."""
    rank: int | None = None
    """The class to finish as early as can be. With None it is the whole."""
    frozen: int = 0
    """How many moves at the head of the order must stay."""

    @property
    def is_plain(self) -> bool:
        """What is proved for this objective is proved for the makespan of the problem itself."""
        return self == Objective()

    def counts(self, rank: int) -> bool:
        return self.rank is None or self.rank == rank

    def score(self, model: Model, order: Order) -> Score:
        timetable = Timetable(model, order)
        finishes = timetable.finishes()
        waits = [wait for _, wait in timetable.open_waits()]
        return Score(
            len(timetable.overruns()),
            sum(max(0, wait - model.max_wait) for wait in waits),
            tuple(max(0, end - due) for end, due in zip(finishes, self.dues, strict=False)),
            max((end for rank, end in enumerate(finishes) if self.counts(rank)), default=0),
            sum(waits),
        )


def better(problem: Problem, candidate: Plan, incumbent: Plan, options: Options) -> bool:
    """Whether a cell that follows `incumbent` should change to `candidate`.

    No urgent class is ever given up for the makespan here, so slack cannot pile up over rounds.
    """
    new, old = (check(problem, p.moves, timing=options.timing) for p in (candidate, incumbent))
    if _overrun(new, options) != _overrun(old, options):
        return _overrun(new, options) < _overrun(old, options)
    if options.urgency == Urgency.PRIORITY:
        for urgency in list(old.finish_by_urgency)[:-1]:
            gain = old.finish_by_urgency[urgency] - new.finish_by_urgency[urgency]
            if gain < 0 or gain > WORTHWHILE * old.finish_by_urgency[urgency]:
                return gain > 0
    return (new.makespan, new.open_wait_total) < (old.makespan, old.open_wait_total)


def _overrun(figures: Figures, options: Options) -> tuple[int, int]:
    """How many samples wait open for too long, and by how many seconds in all."""
    limit = options.max_open_wait
    if limit is None:
        return 0, 0
    late = [stay for stay in figures.stays if stay.open_wait > limit]
    return len({stay.sample for stay in late}), sum(stay.open_wait - limit for stay in late)
