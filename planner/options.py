"""How a problem is to be planned."""

from dataclasses import dataclass
from enum import StrEnum

FLAT_APPROACH = 15
"""The seconds that flat timing adds to every move, in place of empty travel."""


class Method(StrEnum):
    AUTO = "auto"
    LEGACY = "legacy"
    GREEDY = "greedy"
    ANNEAL = "anneal"
    BRANCH_AND_BOUND = "branch-and-bound"
    CPSAT = "cpsat"


class GreedyOrder(StrEnum):
    GIVEN = "given"
    RANDOM = "random"
    SHORTEST = "shortest"
    LONGEST = "longest"
    MOST_STATIONS = "most-stations"
    FEWEST_STATIONS = "fewest-stations"


class Timing(StrEnum):
    TRAVEL = "travel"
    FLAT = "flat"


class Urgency(StrEnum):
    PRIORITY = "priority"
    STRICT = "strict"
    IGNORE = "ignore"


class Goal(StrEnum):
    TURNAROUND = "turnaround"
    MAKESPAN = "makespan"


@dataclass(frozen=True, slots=True)
class Options:
    """The method, its budget, and the rules that can be chosen."""

    method: Method = Method.AUTO
    order: GreedyOrder = GreedyOrder.GIVEN
    timing: Timing = Timing.TRAVEL
    urgency: Urgency = Urgency.PRIORITY
    max_open_wait: int | None = 300
    seconds: float = 10.0
    seed: int = 0
    goal: Goal = Goal.MAKESPAN
    max_handover: int | None = None
    """The longest wait of an open bottle between two tasks, neither of which is at its cap."""
