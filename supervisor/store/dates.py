"""Noticing that the wall clock has been set back, so that a search by date misses no sample."""

from drivers.clock import Clock

LEAST_STEP = 1.0
CATCHING_UP = 0.5
"""By so many seconds a second, the lead shrinks."""


class DateLead:
    """How far the dates by which samples are found are ahead of the wall clock.

    They never go back, so a client that asks for all `since` its last look is given each sample.
    """

    def __init__(self, clock: Clock, seconds: float = 0.0) -> None:
        self._clock = clock
        self._seconds = seconds
        self._last = self._read()

    def seconds(self) -> float:
        (wall_then, time_then), (wall, time) = self._last, self._read()
        passed = time - time_then
        set_back = wall_then + passed - wall
        # It is not known when the clock was stepped, so nothing is caught up across a step.
        change = set_back if abs(set_back) >= LEAST_STEP else -passed * CATCHING_UP
        self._seconds, self._last = max(0.0, self._seconds + change), (wall, time)
        return self._seconds

    def _read(self) -> tuple[float, float]:
        return self._clock.wall().timestamp(), self._clock.now() / self._clock.speed
