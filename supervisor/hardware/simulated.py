"""A physical model of the cell that a cell file describes."""

from drivers.clock import Clock
from drivers.simulated.arm import SimulatedArm
from drivers.simulated.layout import Fixture, Layout
from drivers.simulated.station import SimulatedStation
from drivers.simulated.world import World
from supervisor.cell.config import Cell
from supervisor.cell.stations import Decapper, Pump, Shelf, Station
from supervisor.hardware.devices import Hardware

UNTOLD_SECONDS = 360  # A pump or densimeter on plain signals is not told how long to work.


def new_world(cell: Cell, clock: Clock, *, jitter: float = 0.0, seed: int = 0) -> World:
    """An empty cell, in which each duration is off by up to the fraction `jitter`."""
    fixtures = {station.name: _fixture(station) for station in cell.stations}
    layout = Layout(fixtures, cell.loaded_seconds, cell.empty_seconds)
    return World(layout, clock, jitter=jitter, seed=seed)


def simulated_hardware(world: World) -> Hardware:
    stations = {name: SimulatedStation(world, name) for name in world.machines}
    return Hardware(SimulatedArm(world), stations, simulated=True)


def _fixture(station: Station) -> Fixture:
    if isinstance(station, Shelf):
        sized = {station.place(n): (volume,) for n, volume in station.volume_at.items()}
        return Fixture(station.kind, sized)
    if isinstance(station, Decapper):
        chuck = {station.place(1): station.volumes}
        return Fixture(station.kind, chuck, holders=station.holders, seconds=station.seconds)
    matrices = station.matrices if isinstance(station, Pump) else ()
    places = {station.place(n + 1): () for n in range(station.size)}
    return Fixture(station.kind, places, matrices, seconds=UNTOLD_SECONDS)
