"""What the planner gives back."""

from dataclasses import dataclass
from typing import NamedTuple

from planner.options import Goal, Method, Timing


class PlanError(ValueError):
    """A plan or an order of moves breaks a rule. The message names the move and the rule."""


class Leg(NamedTuple):
    """A move without its times. A plan is fully given by its legs, in the arm's order."""

    sample: str
    source: str
    target: str


@dataclass(frozen=True, slots=True)
class Move:
    """The arm picks a bottle up at `start` and has put it down at `end`."""

    sample: str
    source: str
    target: str
    start: int
    end: int

    @property
    def leg(self) -> Leg:
        return Leg(self.sample, self.source, self.target)


@dataclass(frozen=True, slots=True)
class Stage:
    """Where one stage of a method left the plan."""

    name: str
    seconds: float
    makespan: int
    lower_bound: int
    goal_value: float = 0.0


@dataclass(frozen=True, slots=True)
class Plan:
    """Moves in the arm's order, with a proved bound on the best possible makespan."""

    moves: tuple[Move, ...]
    method: Method = Method.AUTO
    timing: Timing = Timing.TRAVEL
    lower_bound: int = 0
    stages: tuple[Stage, ...] = ()
    overruns: tuple[str, ...] = ()
    """Samples with a limit on a wait that cannot be met from this state, or in this order."""
    goal: Goal = Goal.MAKESPAN
    goal_value: float = 0.0
    """The makespan, or the weighted mean turnaround plus a share of the makespan."""
    goal_bound: float = 0.0
    """No plan that keeps the limits and the due times has a lower value."""

    @property
    def makespan(self) -> int:
        return self.moves[-1].end if self.moves else 0

    @property
    def optimal(self) -> bool:
        return self.makespan == self.lower_bound

    @property
    def gap(self) -> float:
        """The share of the makespan that a better plan could save at most."""
        return 1 - self.lower_bound / self.makespan if self.makespan else 0.0

    @property
    def goal_gap(self) -> float:
        """The share of the goal's value that a better plan could save at most."""
        return 1 - self.goal_bound / self.goal_value if self.goal_value else 0.0

    @property
    def legs(self) -> tuple[Leg, ...]:
        return tuple(move.leg for move in self.moves)
