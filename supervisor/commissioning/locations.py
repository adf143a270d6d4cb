"""The locations that must be taught to the controller."""

from drivers.protocols import Place
from supervisor.cell.config import Cell
from supervisor.hardware.layout import layout_of


def places(cell: Cell) -> list[Place]:
    return [station.place(n + 1) for station in cell.stations for n in range(station.size)]


def volumes(cell: Cell) -> dict[Place, list[int]]:
    """The sizes of bottle, in ml, that are gripped at each place."""
    any_size = sorted(set(cell.rack.volume_at.values()))
    return {
        place: list(sizes) or any_size
        for fixture in layout_of(cell).fixtures.values()
        for place, sizes in fixture.places.items()
    }
