"""The locations that must be taught to the controller."""

from drivers.protocols import Place
from supervisor.cell.config import Cell
from supervisor.cell.stations import Decapper, Shelf


def places(cell: Cell) -> list[Place]:
    return [station.place(n + 1) for station in cell.stations for n in range(station.size)]


def volumes(cell: Cell, place: Place) -> list[int]:
    """The sizes of bottle, in ml, that are gripped at the place."""
    station = cell.station[place.station]
    if isinstance(station, Shelf):
        return [station.volume_at[place.position]]
    if isinstance(station, Decapper):
        return list(station.volumes)
    return sorted(set(cell.rack.volume_at.values()))
