"""What the checker measures in a valid plan."""

from dataclasses import dataclass, field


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
    handover: bool = False
    """The open bottle waits between two tasks, neither of which is at its cap."""

    @property
    def open_wait(self) -> int:
        return self.leave - self.ready if self.open else 0

    def excess(self, max_open_wait: int | None = None, max_handover: int | None = None) -> int:
        """The seconds by which the wait passes the shortest of its limits."""
        limits = (
            self.max_wait,
            max_open_wait if self.open else None,
            max_handover if self.handover else None,
        )
        return max([0, *(self.leave - self.ready - x for x in limits if x is not None)])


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
    handover_max: int = 0
    turnarounds: dict[str, int] = field(default_factory=dict)
    """Of each sample, from its registration to its target."""
    lateness: dict[str, int] = field(default_factory=dict)
    """Of each sample that ends after it is due."""
