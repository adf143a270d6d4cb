"""What is bolted to the bench: the stations, and the arm's times between them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from drivers.protocols import Place
from drivers.tasks import Task

Role = Literal["rack", "shelf", "machine", "decapper", "exit"]
MACHINES = ("machine", "decapper")


@dataclass(frozen=True, slots=True)
class Fixture:
    """One station, as built."""

    role: Role
    places: Mapping[Place, tuple[int, ...]]
    """The volumes that each position takes; none means any."""
    tasks: Mapping[str, Task]
    matrices: tuple[str, ...] = ()
    """None means any."""
    holders: int = 0
    seconds: int = 0
    """How long it works when nothing tells it."""

    def tasks_for(self, *, bottle_open: bool) -> list[str]:
        """Those that it can do to a bottle with its cap so."""
        wrong = "on" if bottle_open else "off"
        return [name for name, task in self.tasks.items() if task.cap != wrong]

    def takes(self, *, bottle_open: bool) -> bool:
        if self.role in ("rack", "exit"):
            return not bottle_open
        return self.role == "decapper" or bool(self.tasks_for(bottle_open=bottle_open))


@dataclass(frozen=True, slots=True)
class Layout:
    fixtures: Mapping[str, Fixture]
    loaded_seconds: Mapping[tuple[str, str], int]
    empty_seconds: Mapping[tuple[str, str], int]

    @property
    def rack(self) -> str:
        return next(name for name, fixture in self.fixtures.items() if fixture.role == "rack")

    def place(self, station: str, position: int) -> Place:
        for place in self.fixtures[station].places if station in self.fixtures else ():
            if place.position == position:
                return place
        raise LookupError(f"the cell has no position {position} of {station}")
