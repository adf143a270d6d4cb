"""Which of two plans is the better."""

from dataclasses import dataclass
from typing import NamedTuple

from planner.checker import check
from planner.figures import Figures
from planner.model import Model, Order
from planner.options import Goal, Options, Urgency
from planner.plan import Plan
from planner.problem import Problem
from planner.timetable import Timetable
from planner.weights import weights_of

WORTHWHILE = 0.01
"""The share of its time that an urgency class must gain to outweigh all that is less urgent."""


class Score(NamedTuple):
    """Lower is better, and each field outweighs all those after it."""

    overruns: int
    excess: int
    """The seconds by which waits pass their limits."""
    lateness: tuple[int, ...]
    """Of each class that is due, and then of all the samples that are."""
    cost: int
    """Turnarounds and finish, by their weights. With the goal makespan it is the finish."""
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
        """What is proved for this objective is proved for the problem itself."""
        return self == Objective()

    def counts(self, rank: int) -> bool:
        return self.rank is None or self.rank == rank

    def score(self, model: Model, order: Order) -> Score:
        timetable = Timetable(model, order)
        ends, finishes, excesses = timetable.ends(), timetable.finishes(), timetable.excesses()
        finish = max((end for rank, end in enumerate(finishes) if self.counts(rank)), default=0)
        classes = (max(0, end - due) for end, due in zip(finishes, self.dues, strict=False))
        return Score(
            len({sample for sample, _ in excesses}),
            sum(seconds for _, seconds in excesses),
            (*classes, model.lateness(ends)),
            model.turnarounds(ends) + model.weights.end * finish,
            finish,
            timetable.open_waits(),
        )


def better(problem: Problem, candidate: Plan, incumbent: Plan, options: Options) -> bool:
    """Whether a cell that follows `incumbent` should change to `candidate`.

    No urgent class is ever given up for the makespan here, so slack cannot pile up over rounds.
    """
    everyone = [sample.code for sample in problem.samples]
    new, old = (
        check(problem, plan.moves, timing=options.timing, overruns=everyone)
        for plan in (candidate, incumbent)
    )
    if _overrun(new, options) != _overrun(old, options):
        return _overrun(new, options) < _overrun(old, options)
    if options.goal == Goal.TURNAROUND:
        return _by_turnaround(problem, new, options) < _by_turnaround(problem, old, options)
    if options.urgency == Urgency.PRIORITY:
        for urgency in list(old.finish_by_urgency)[:-1]:
            gain = old.finish_by_urgency[urgency] - new.finish_by_urgency[urgency]
            if gain < 0 or gain > WORTHWHILE * old.finish_by_urgency[urgency]:
                return gain > 0
    return (new.makespan, new.open_wait_total) < (old.makespan, old.open_wait_total)


def goal_value(problem: Problem, figures: Figures, options: Options) -> float:
    """What the goal makes as small as it can, in seconds."""
    weights = weights_of(problem.samples, options)
    turnarounds = (figures.turnarounds[sample.code] for sample in problem.samples)
    total = sum(w * seconds for w, seconds in zip(weights.samples, turnarounds, strict=True))
    return (total + weights.end * figures.makespan) / weights.unit


def _by_turnaround(problem: Problem, figures: Figures, options: Options) -> tuple[float, ...]:
    value = goal_value(problem, figures, options)
    return sum(figures.lateness.values()), value, figures.makespan, figures.open_wait_total


def _overrun(figures: Figures, options: Options) -> tuple[int, int]:
    """How many samples wait for too long, and by how many seconds in all."""
    limits = options.max_open_wait, options.max_handover
    late = [(stay.sample, excess) for stay in figures.stays if (excess := stay.excess(*limits))]
    return len({sample for sample, _ in late}), sum(excess for _, excess in late)
