"""The machines of a world, each as a Modbus unit of its own."""

import contextlib
from collections.abc import Mapping

from drivers.emulator.modbus_server import HOST, ModbusServer
from drivers.emulator.panels import Panel, RegisterPanel, SignalPanel
from drivers.modbus.settings import ModbusSettings, Signals
from drivers.simulated.layout import Fixture
from drivers.simulated.world import World

_KEPT = {"signals", "registers", "word_order", "results", "settle_seconds"}
"""What a cell file says of the station, rather than of its line."""


async def serve_stations(
    world: World, maps: Mapping[str, ModbusSettings], stack: contextlib.AsyncExitStack, *, rtu: bool
) -> tuple[ModbusServer, dict[str, Panel], dict[str, ModbusSettings]]:
    """The server, and each machine's panel and address. One with no map gets a default one."""
    units: dict[int, Panel] = {}
    server = ModbusServer(units)
    if rtu:
        # A pseudo-terminal has no parity.
        line = {"serial": server.serve_rtu(stack), "parity": "N"}
    else:
        line = {"host": HOST, "port": str(await server.serve_tcp(stack))}
    panels: dict[str, Panel] = {}
    modbus = {}
    for unit, (name, machine) in enumerate(world.machines.items(), start=1):
        style = _style(maps.get(name), machine.fixture)
        settings = modbus[name] = ModbusSettings.model_validate({**line, "unit": unit, **style})
        panels[name] = units[unit] = (
            SignalPanel(machine, settings, settings.signals)
            if settings.signals
            else RegisterPanel(machine, settings)
        )
    return server, panels, modbus


def _style(given: ModbusSettings | None, fixture: Fixture) -> dict[str, object]:
    if given:
        return given.model_dump(include=_KEPT, exclude_none=True, exclude_unset=True)
    if fixture.role != "decapper":
        return {"registers": 0}
    holder = tuple(range(3, 3 + fixture.holders.bit_length()))
    return {"signals": Signals(start=0, armed=1, recap=2, holder=holder, done=0, fault=1)}
