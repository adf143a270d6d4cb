"""The kinds of station that a cell file may list."""

from functools import cached_property
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from drivers.modbus.settings import ModbusSettings
from drivers.protocols import Place

Volume = Annotated[int, Field(gt=0, lt=100_000)]


class Section(BaseModel):
    """A table of the cell file. A misspelt key is refused rather than ignored."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Positions(Section):
    volume: Volume
    count: int = Field(ge=1, le=999)


class _Station(Section):
    name: str = Field(pattern=r"^[A-Za-z][A-Za-z0-9_-]{0,31}$")
    location: str = Field(pattern=r"^[A-Z][A-Z0-9]{0,7}$")

    @property
    def size(self) -> int:
        """The number of positions, which count from 1."""
        return 1

    def positions_for(self, volume: int) -> list[int]:
        """The positions that take a bottle of this volume."""
        return list(range(1, self.size + 1))

    def place(self, position: int) -> Place:
        number = f"{position:02}" if self.size > 1 else ""
        return Place(self.name, position, self.location + number)


class Shelf(_Station):
    """Positions by size, with nothing to start: the rack or a cooler."""

    kind: Literal["rack", "cooler"]
    positions: tuple[Positions, ...] = Field(min_length=1)

    @cached_property
    def volume_at(self) -> dict[int, int]:
        volumes = [group.volume for group in self.positions for _ in range(group.count)]
        return dict(enumerate(volumes, start=1))

    @property
    def size(self) -> int:
        return len(self.volume_at)

    def positions_for(self, volume: int) -> list[int]:
        return [position for position, fits in self.volume_at.items() if fits == volume]


class Machine(_Station):
    """A station for one bottle, which works alone once started and signals when it is done."""

    kind: Literal["decapper", "pump", "densimeter"]
    modbus: ModbusSettings | None = None


class Decapper(Machine):
    kind: Literal["decapper"]
    volumes: tuple[Volume, ...] = Field(min_length=1)
    holders: int = Field(ge=1, le=999)
    seconds: int = Field(ge=1, le=3600)

    def positions_for(self, volume: int) -> list[int]:
        return [1] if volume in self.volumes else []


class Pump(Machine):
    kind: Literal["pump"]
    matrices: tuple[str, ...] = Field(min_length=1)


class Densimeter(Machine):
    kind: Literal["densimeter"]


class Exit(_Station):
    kind: Literal["exit"]
    lanes: int = Field(ge=1, le=999)

    @property
    def size(self) -> int:
        return self.lanes


Station = Annotated[Shelf | Decapper | Pump | Densimeter | Exit, Field(discriminator="kind")]
