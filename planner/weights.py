"""What a second of each sample's turnaround counts for, and a second of the makespan."""

from collections.abc import Sequence
from typing import NamedTuple

from planner.options import Goal, Options, Urgency
from planner.problem import Sample

BY_URGENCY = 20, 14, 10
"""Each class beyond these counts for 1 less, down to 1."""
END_SHARE = 0.6
"""What the makespan counts for beside the mean turnaround."""
PATIENCE, DOUBLING, MOST_DOUBLINGS = 7200, 3600, 10
"""A sample's weight doubles as it ages, so that later arrivals cannot pass it for ever."""


class Weights(NamedTuple):
    """A plan costs the weighted sum of its turnarounds and its makespan. All are whole numbers."""

    samples: list[int]
    end: int

    @property
    def unit(self) -> int:
        """A cost divided by this is in seconds."""
        return sum(self.samples) or 1


def weights_of(samples: Sequence[Sample], options: Options) -> Weights:
    if options.goal == Goal.MAKESPAN:
        return Weights([0] * len(samples), 1)
    heeded = options.urgency != Urgency.IGNORE
    weights = [_by_urgency(s.urgency * heeded) << _doublings(-s.registered) for s in samples]
    return Weights(weights, max(1, round(END_SHARE * sum(weights))))


def _by_urgency(urgency: int) -> int:
    listed = min(max(urgency, 0), len(BY_URGENCY) - 1)
    return max(1, BY_URGENCY[listed] - (urgency - listed))


def _doublings(age: int) -> int:
    return min(max(0, age - PATIENCE) // DOUBLING, MOST_DOUBLINGS)
