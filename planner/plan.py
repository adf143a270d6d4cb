"""What the planner gives back."""

from dataclasses import dataclass
from typing import NamedTuple

from planner.options import Method, Timing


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


@dataclass(frozen=True, slots=True)
class Plan:
    """Moves in the arm's order, with a proved bound on the best possible makespan."""

    moves: tuple[Move, ...]
    method: Method = Method.AUTO
    timing: Timing = Timing.TRAVEL
    lower_bound: int = 0
    stages: tuple[Stage, ...] = ()
    overruns: tuple[str, ...] = ()
    """Samples whose limit on open waits cannot be met from this state, or in this order."""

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
    def legs(self) -> tuple[Leg, ...]:
        return tuple(move.leg for move in self.moves)
