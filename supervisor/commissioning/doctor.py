"""Checks of the cell file, the controller and the stations. Nothing is moved or started."""

import asyncio
from collections.abc import Iterator

from drivers.clock import Clock
from drivers.modbus.numbers import ends
from drivers.modbus.settings import ModbusSettings
from drivers.protocols import ArmError, PortBusyError, Station, StationError
from drivers.rapl.controller import Controller
from drivers.rapl.settings import ArmSettings
from supervisor.cell.config import Cell
from supervisor.cell.stations import Machine
from supervisor.commissioning.findings import Finding
from supervisor.commissioning.locations import places
from supervisor.hardware.layout import tasks_at
from supervisor.hardware.real import modbus_stations, wiring_flaws

NAMES_SHOWN = 10


def examine(cell: Cell) -> Iterator[Finding]:
    yield from _cell_file(cell)
    if cell.arm:
        yield from _arm(cell, cell.arm)
    yield from asyncio.run(_stations(cell))


def _cell_file(cell: Cell) -> Iterator[Finding]:
    flaws = wiring_flaws(cell)
    for flaw in flaws:
        yield Finding("cell file", "failed", str(flaw))
    if not flaws:
        kind = "an emulated cell" if cell.simulated else "a real cell"
        yield Finding("cell file", "ok", f"{kind} of {len(cell.stations)} stations, all wired")
    for machine in cell.machines:
        for detail in _weaknesses(cell, machine, machine.modbus) if machine.modbus else ():
            yield Finding(machine.name, "warning", detail)


def _weaknesses(cell: Cell, machine: Machine, settings: ModbusSettings) -> Iterator[str]:
    signals = settings.signals
    if signals and signals.armed is None:
        yield "with no armed coil, a power cut can make it start a task again"
    for name, task in tasks_at(cell, machine).items():
        if (result := task.result) is None:
            continue
        least, most = ends(settings.number(task))
        if signals and signals.result is None:
            yield f"with no result register, plain signals cannot carry its {name}"
        elif result.least < least or result.most > most:
            yield (
                f"its registers hold {name} only from {least:g} to {most:g} {result.unit}, which "
                f"is not all of the plausible range: check modbus.results.{name}"
            )


def _arm(cell: Cell, settings: ArmSettings) -> Iterator[Finding]:
    controller = Controller(settings, cell.speed)
    try:
        status = controller.connect()
        yield Finding("arm port", "ok", f"{status.version} answers on {settings.port}")
        if objections := controller.objections(status):
            yield Finding("controller", "failed", "; ".join(objections))
        else:
            state = f"homed, {len(status.done)} axes, lengths in {status.units or settings.units}"
            yield Finding("controller", "ok", state)
        yield _locations(cell, controller)
    except PortBusyError as error:
        yield Finding("arm port", "failed", f"{error}: stop `a465 serve` or the terminal first")
    except ArmError as error:
        yield Finding("arm port", "failed", str(error))
    finally:
        controller.line.close()


def _locations(cell: Cell, controller: Controller) -> Finding:
    names = [place.location for place in places(cell)]
    missing = [name for name in names if not controller.is_taught(name)]
    if not missing:
        return Finding("locations", "ok", f"all {len(names)} are taught")
    if missing == names:
        word = controller.settings.list_command
        detail = f"{word} lists none: teach them, or try the other arm.list_command"
        return Finding("locations", "failed", detail)
    more = f" and {len(missing) - NAMES_SHOWN} more" if len(missing) > NAMES_SHOWN else ""
    return Finding("locations", "failed", f"not taught: {', '.join(missing[:NAMES_SHOWN])}{more}")


async def _stations(cell: Cell) -> list[Finding]:
    stations = modbus_stations(cell, Clock(cell.speed))
    try:
        return await asyncio.gather(
            *(_station(cell, m, stations[m.name]) for m in cell.machines if m.name in stations)
        )
    finally:
        for station in stations.values():
            await station.close()


async def _station(cell: Cell, machine: Machine, station: Station) -> Finding:
    assert machine.modbus
    try:
        await station.check()
    except StationError as error:
        return Finding(machine.name, "failed", str(error))
    codes = ", ".join(f"{task.code} {name}" for name, task in tasks_at(cell, machine).items())
    where = f"unit {machine.modbus.unit} on {machine.modbus.line}"
    return Finding(machine.name, "ok", f"{where} answers; task codes: {codes}")
