"""The drivers for the wires that a cell file describes."""

from drivers.clock import Clock
from supervisor.cell.config import Cell
from supervisor.errors import InputError
from supervisor.hardware.devices import Hardware


def real_hardware(cell: Cell, clock: Clock) -> Hardware:
    raise InputError("the cell file names no hardware")
