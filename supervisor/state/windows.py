"""The time in which a bottle is to be picked up: `warm 900..1200`."""

from dataclasses import dataclass, replace

TOLERANCE = 1
"""Plans are in whole seconds, so a wait may run this far over its limit by rounding alone."""


@dataclass(frozen=True, slots=True)
class Window:
    task: str
    least: int
    longest: int
    since: float
    """When the bottle was put down, or the step before it at that station ended."""
    until: float | None = None
    """When it was picked up, or the next step began."""
    task_ended: bool = False
    missed: bool = False

    @property
    def missed_at(self) -> float | None:
        """When it is to be marked as missed, unless it is already or has been kept."""
        deadline = self.since + self.longest + TOLERANCE
        kept = self.until is not None and self.until <= deadline
        return None if self.missed or kept else deadline

    def ended(self, time: float) -> "Window":
        return self if self.until is not None else replace(self, until=time)
