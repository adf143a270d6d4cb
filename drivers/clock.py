"""Cell time: the event loop's monotonic time, which may run faster or be virtual."""

import asyncio
from datetime import UTC, datetime


class Clock:
    """Seconds of the cell, `speed` of them to each second of the running event loop."""

    def __init__(self, speed: float = 1.0, start: float = 0.0) -> None:
        self.speed = speed
        self._loop = asyncio.get_running_loop()
        self._start = start
        self._loop_start = self._loop.time()

    def now(self) -> float:
        """Never steps and never goes back, whatever is done to the wall clock."""
        return round(self._start + (self._loop.time() - self._loop_start) * self.speed, 6)

    def wall(self) -> datetime:
        """The date and time, for people. Nothing is timed by it."""
        return datetime.now(UTC)

    async def sleep(self, seconds: float) -> None:
        await asyncio.sleep(seconds / self.speed)

    def timeout(self, seconds: float | None) -> asyncio.Timeout:
        return asyncio.timeout(None if seconds is None else seconds / self.speed)
