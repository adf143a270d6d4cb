"""When to ask whether a motion has ended, from how long it has taken before.

A STATUS holds the line for 0.17 s at 38400 baud, so one that is sent just too soon costs as much
again. This only times the question: what is believed is the answer.
"""

import math
from dataclasses import dataclass

CLOSE_SECONDS = 0.04
MARGIN_SECONDS = 0.01


@dataclass(slots=True)
class Duration:
    """Seconds from a motion's acknowledgement, narrowed down by halves."""

    above: float = 0.0
    at_most: float = math.inf

    @property
    def best_moment(self) -> float:
        if self.at_most - self.above > CLOSE_SECONDS:
            return (self.above + self.at_most) / 2
        return self.at_most + MARGIN_SECONDS

    def learn(self, busy_at: float, done_at: float) -> None:
        """It was seen under way at the one moment, and ended at the other."""
        above, at_most = max(self.above, busy_at), min(self.at_most, done_at)
        self.above, self.at_most = (above, at_most) if above < at_most else (busy_at, done_at)
