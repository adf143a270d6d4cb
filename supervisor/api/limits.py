"""How much a client may ask. Each limit is far above a real lab's use."""

import time
from dataclasses import dataclass, field

from supervisor.files.limits import MAX_BYTES

FILE_BYTES = MAX_BYTES
JSON_FLOW_BYTES = 2_000_000
BODY_BYTES = 64_000
"""Of a request that is neither a flow nor a table."""
BODY_SECONDS = 60
FLOW_ROWS = 1000
PAGE_ITEMS = 1000
LISTED_ERRORS = 1000
STREAMS = 64
REQUESTS_PER_SECOND = 1000
BURST_SECONDS = 5
"""A token that has been quiet may spend this many seconds of requests at once."""


@dataclass
class RateLimit:
    """A bucket for each token, so that a client that runs wild takes nothing from another."""

    per_second: int
    _full_at: dict[int, float] = field(default_factory=dict)

    def admits(self, token: int) -> bool:
        now = time.monotonic()
        full_at = max(now, self._full_at.get(token, now)) + 1 / self.per_second
        if full_at - now > BURST_SECONDS + 1e-6:
            return False
        self._full_at[token] = full_at
        return True
