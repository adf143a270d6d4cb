"""The parts of the emulator, put together around a world."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from drivers.emulator.cable import Cable
from drivers.emulator.console import Console
from drivers.emulator.interpreter import Interpreter
from drivers.emulator.modbus_server import ModbusServer
from drivers.emulator.panels import Panel
from drivers.emulator.servos import Servos
from drivers.emulator.stations import serve_stations
from drivers.emulator.switches import Switches
from drivers.modbus.settings import ModbusSettings
from drivers.simulated.world import World


@dataclass(frozen=True, slots=True)
class Emulator:
    world: World
    cable: Cable
    servos: Servos
    interpreter: Interpreter
    console: Console
    server: ModbusServer
    panels: Mapping[str, Panel]
    modbus: Mapping[str, ModbusSettings]
    """How to reach each machine."""


@contextlib.asynccontextmanager
async def emulate(
    world: World, switches: Switches, folder: Path, maps: Mapping[str, ModbusSettings]
) -> AsyncIterator[Emulator]:
    """Each machine is a unit of its own, with the address map in `maps` or else a default one."""
    async with contextlib.AsyncExitStack() as stack:
        cable = Cable(switches, folder)
        stack.callback(cable.close)
        servos = Servos(world, switches)
        interpreter = Interpreter(world, servos, switches)
        console = Console(cable, servos, interpreter, switches)
        stack.callback(asyncio.create_task(console.run()).cancel)

        server, panels, modbus = await serve_stations(world, maps, stack, rtu=switches.rtu)
        yield Emulator(world, cable, servos, interpreter, console, server, panels, modbus)
