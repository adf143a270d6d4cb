"""A physical model of the cell that a cell file describes."""

from drivers.clock import Clock
from drivers.simulated.arm import SimulatedArm
from drivers.simulated.station import SimulatedStation
from drivers.simulated.world import World
from supervisor.cell.config import Cell
from supervisor.hardware.devices import Hardware
from supervisor.hardware.layout import layout_of


def new_world(cell: Cell, clock: Clock, *, jitter: float = 0.0, seed: int = 0) -> World:
    """An empty cell, in which each duration is off by up to the fraction `jitter`."""
    return World(layout_of(cell), clock, jitter=jitter, seed=seed)


def simulated_hardware(world: World) -> Hardware:
    stations = {name: SimulatedStation(world, name) for name in world.machines}
    return Hardware(SimulatedArm(world), stations, simulated=True)
