"""A wait of an open bottle that has run over the limit. It stays marked in the results."""

from dataclasses import dataclass, replace


@dataclass(frozen=True, slots=True)
class LongWait:
    station: str
    """For a bottle in the gripper, the one that it was taken from."""
    limit: int
    since: float
    until: float | None = None

    def ended(self, time: float) -> "LongWait":
        return self if self.until is not None else replace(self, until=time)
