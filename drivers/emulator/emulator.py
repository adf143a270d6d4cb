"""The parts of the emulator, put together around a world."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from drivers.emulator.cable import Cable
from drivers.emulator.console import Console
from drivers.emulator.interpreter import Interpreter
from drivers.emulator.modbus_server import HOST, ModbusServer
from drivers.emulator.panels import Panel, RegisterPanel, SignalPanel
from drivers.emulator.servos import Servos
from drivers.emulator.switches import Switches
from drivers.modbus.settings import ModbusSettings, Signals
from drivers.simulated.layout import Fixture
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
        cable = Cable(folder / "arm.tty" if switches.usb_adapter else None)
        stack.callback(cable.close)
        servos = Servos(world)
        interpreter = Interpreter(world, servos, switches)
        console = Console(cable, servos, interpreter, switches)
        stack.callback(asyncio.create_task(console.run()).cancel)

        units: dict[int, Panel] = {}
        server = ModbusServer(units)
        if switches.rtu:
            # A pseudo-terminal has no parity.
            line = {"serial": server.serve_rtu(stack), "parity": "N"}
        else:
            line = {"host": HOST, "port": str(await server.serve_tcp(stack))}
        modbus = {}
        for unit, (name, machine) in enumerate(world.machines.items(), start=1):
            style = _style(maps.get(name), machine.fixture)
            settings = modbus[name] = ModbusSettings.model_validate({**line, "unit": unit, **style})
            units[unit] = (
                SignalPanel(machine, settings.signals)
                if settings.signals
                else RegisterPanel(machine, settings.registers or 0)
            )
        panels = dict(zip(modbus, units.values(), strict=True))
        yield Emulator(world, cable, servos, interpreter, console, server, panels, modbus)


def _style(given: ModbusSettings | None, fixture: Fixture) -> dict[str, object]:
    if given:
        return given.model_dump(include={"signals", "registers"}, exclude_none=True)
    if fixture.kind != "decapper":
        return {"registers": 0}
    holder = tuple(range(3, 3 + fixture.holders.bit_length()))
    return {"signals": Signals(start=0, armed=1, recap=2, holder=holder, done=0, fault=1)}
