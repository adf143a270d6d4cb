"""The stations that a cell file may list."""

import math
from functools import cached_property
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from drivers.modbus.settings import ModbusSettings
from drivers.protocols import Place
from supervisor.cell.section import Section
from supervisor.cell.tasks import CAP_TASKS, TaskName

Role = Literal["rack", "shelf", "machine", "decapper", "exit"]
Volume = Annotated[int, Field(gt=0, lt=100_000)]


class Positions(Section):
    volume: Volume
    count: int = Field(ge=1, le=999)


class Station(Section):
    role: ClassVar[Role]

    name: str = Field(pattern=r"^[A-Za-z][A-Za-z0-9_-]{0,31}$")
    kind: str
    """As the file spells it. It names a group of stations in links, and decides nothing else."""
    location: str = Field(pattern=r"^[A-Z][A-Z0-9]{0,7}$")
    tasks: tuple[TaskName, ...] = Field(default=(), max_length=0)

    @property
    def size(self) -> int:
        """The number of positions, which count from 1."""
        return 1

    def positions_for(self, volume: int) -> list[int]:
        """The positions that take a bottle of this volume."""
        return list(range(1, self.size + 1))

    def takes_matrix(self, matrix: str) -> bool:
        return True

    def place(self, position: int) -> Place:
        number = f"{position:02}" if self.size > 1 else ""
        return Place(self.name, position, self.location + number)


class SizedStation(Station):
    """Positions by size, with nothing to start."""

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


class Rack(SizedStation):
    role: ClassVar[Role] = "rack"


class Shelf(SizedStation):
    """Its tasks are timed."""

    role: ClassVar[Role] = "shelf"

    tasks: tuple[TaskName, ...] = Field(min_length=1)


class Machine(Station):
    """A station for one bottle, which works alone once started and signals when it is done."""

    role: ClassVar[Role] = "machine"

    tasks: tuple[TaskName, ...] = Field(min_length=1)
    volumes: tuple[Volume, ...] = ()
    """The sizes of bottle that it takes; any if none is listed."""
    matrices: tuple[str, ...] = ()
    """The matrices that it takes; any if none is listed."""
    modbus: ModbusSettings | None = None

    def positions_for(self, volume: int) -> list[int]:
        return [1] if not self.volumes or volume in self.volumes else []

    def takes_matrix(self, matrix: str) -> bool:
        """A treatment that names no matrix goes to any station."""
        return not matrix or not self.matrices or matrix in self.matrices


class Decapper(Machine):
    role: ClassVar[Role] = "decapper"

    tasks: tuple[Literal["uncap"], Literal["recap"]] = CAP_TASKS
    volumes: tuple[Volume, ...] = Field(min_length=1)
    holders: int = Field(ge=1, le=999)
    seconds: int = Field(ge=1, le=3600)


class Exit(Station):
    role: ClassVar[Role] = "exit"

    lanes: int = Field(ge=1, le=999)
    drawers: int | None = Field(default=None, ge=1, le=999)
    """They share the lanes evenly, in order."""
    capacity: int | None = Field(default=None, ge=1, le=999)
    """How many bottles a lane holds. Without it a lane is never full."""

    def drawer_of(self, lane: int) -> int | None:
        return (lane - 1) // math.ceil(self.lanes / self.drawers) + 1 if self.drawers else None

    @property
    def size(self) -> int:
        return self.lanes
