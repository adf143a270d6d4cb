"""The bridge from a cell file to the drivers."""

from supervisor.hardware.devices import Hardware
from supervisor.hardware.real import real_hardware
from supervisor.hardware.simulated import new_world, simulated_hardware

__all__ = ["Hardware", "new_world", "real_hardware", "simulated_hardware"]
