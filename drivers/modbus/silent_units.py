"""When a unit that has not answered may be asked again, so that it does not starve the others."""

import math
from dataclasses import dataclass, replace

SHARE = 0.1
"""Of a line's time, what all silent units together may take while others need it."""
IN_USE_SECONDS = 30
"""A line counts as needed for so long after a request to a unit that answers."""
GLITCH_SECONDS = 5
"""A unit that answered so lately may only have missed one request."""


@dataclass(frozen=True, slots=True)
class _Silence:
    error: str
    next_turn: float
    glitch: bool


class SilentUnits:
    """Times are seconds of the wall, as a timeout is."""

    def __init__(self) -> None:
        self._silent: dict[int, _Silence] = {}
        self._heard_at: dict[int, float] = {}
        self._wanted_at: dict[int, float] = {}

    def wanted(self, unit: int, now: float) -> None:
        """A request to the unit joins the queue."""
        self._wanted_at[unit] = now

    def answered(self, unit: int, now: float) -> None:
        silence = self._silent.pop(unit, None)
        if silence and not silence.glitch:
            # The line or the power may be back for all, and bottles may be waiting.
            self._silent = {n: replace(other, next_turn=now) for n, other in self._silent.items()}
        self._heard_at[unit] = now

    def failed(self, unit: int, error: str, began: float, now: float) -> None:
        glitch = began - self._heard_at.pop(unit, -math.inf) < GLITCH_SECONDS
        sharing = len(self._silent.keys() | {unit})
        wait = 0 if glitch else (now - began) * (sharing / SHARE - 1)
        self._silent[unit] = _Silence(error, now + wait, glitch)

    def standing_error(self, unit: int, now: float) -> str | None:
        """How the unit last failed, if it is not its turn to be asked again."""
        silence = self._silent.get(unit)
        if silence is None or now >= silence.next_turn:
            return None
        # A copy, as `wanted` is called from another thread.
        others = [at for other, at in self._wanted_at.copy().items() if other not in self._silent]
        return silence.error if any(now - at < IN_USE_SECONDS for at in others) else None
