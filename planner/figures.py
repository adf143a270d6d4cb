"""What the checker measures in a valid plan."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Stay:
    """A bottle at a station: worked on from `arrive` to `ready`, then waiting until `leave`.

    Where the bottle already was when the plan began, `arrive` is 0, or `ready` if that is earlier.
    """

    sample: str
    station: str
    arrive: int
    ready: int
    leave: int
    open: bool
    """The bottle has no cap while it waits."""
    max_wait: int | None = None
    """The longest wait that its step allows."""

    @property
    def open_wait(self) -> int:
        return self.leave - self.ready if self.open else 0


@dataclass(frozen=True, slots=True)
class Figures:
    """All in seconds."""

    makespan: int
    finish_by_urgency: dict[int, int]
    open_wait_total: int
    open_wait_max: int
    arm_loaded: int
    arm_empty: int
    stays: tuple[Stay, ...]
    """One for each move: the stay that the move ends."""
