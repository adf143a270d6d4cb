"""What is bolted to the bench: the stations, and the arm's times between them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from drivers.protocols import Place

Kind = Literal["rack", "cooler", "decapper", "pump", "densimeter", "exit"]
MACHINES = ("decapper", "pump", "densimeter")


@dataclass(frozen=True, slots=True)
class Fixture:
    """One station, as built."""

    kind: Kind
    places: Mapping[Place, tuple[int, ...]]
    """The volumes that each position takes; none means any."""
    matrices: tuple[str, ...] = ()
    holders: int = 0
    seconds: int = 0
    """How long it works when nothing tells it."""


@dataclass(frozen=True, slots=True)
class Layout:
    fixtures: Mapping[str, Fixture]
    loaded_seconds: Mapping[tuple[str, str], int]
    empty_seconds: Mapping[tuple[str, str], int]

    @property
    def rack(self) -> str:
        return next(name for name, fixture in self.fixtures.items() if fixture.kind == "rack")

    def place(self, station: str, position: int) -> Place:
        for place in self.fixtures[station].places if station in self.fixtures else ():
            if place.position == position:
                return place
        raise LookupError(f"the cell has no position {position} of {station}")
