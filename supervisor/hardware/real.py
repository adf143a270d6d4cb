"""The drivers for the wires that a cell file describes."""

from collections.abc import Iterator

from drivers.clock import Clock
from drivers.modbus.settings import ModbusSettings
from drivers.protocols import Station
from supervisor.cell.config import Cell
from supervisor.cell.stations import Decapper, Machine
from supervisor.errors import Flaw, InputError
from supervisor.hardware.devices import Hardware
from supervisor.hardware.layout import tasks_at

_LINE_SETTINGS = ("baud", "parity", "stop_bits", "timeout_seconds")


def real_hardware(cell: Cell, clock: Clock) -> Hardware:
    """Opens nothing: each driver does so when it is first used."""
    from drivers.rapl.arm import RaplArm

    if (flaws := wiring_flaws(cell)) or cell.arm is None:
        raise InputError(
            "the cell file does not say how the hardware is wired (`a465 init` writes one that "
            "does, and `a465 emulate` one that needs no hardware)",
            flaws,
        )
    return Hardware(RaplArm(cell.arm, clock), modbus_stations(cell, clock), cell.simulated)


def modbus_stations(cell: Cell, clock: Clock) -> dict[str, Station]:
    """A driver for each machine that has a `modbus` table."""
    # Imported here so that a simulation does not load pymodbus and pyserial.
    from drivers.modbus.bus import Bus
    from drivers.modbus.registers import RegisterHandshake
    from drivers.modbus.signals import SignalHandshake
    from drivers.modbus.station import ModbusStation

    buses = {settings.line: Bus(settings) for _, settings in _wired(cell)}
    stations: dict[str, Station] = {}
    for machine, settings in _wired(cell):
        bus = buses[settings.line]
        style = SignalHandshake if settings.signals else RegisterHandshake
        handshake = style(bus, settings, tasks_at(cell, machine))
        stations[machine.name] = ModbusStation(handshake, bus, settings, clock)
    return stations


def wiring_flaws(cell: Cell) -> list[Flaw]:
    """What the cell file lacks, or contradicts, about the hardware."""
    flaws = [] if cell.arm else [Flaw("this table is missing", field="arm")]
    flaws += [_flaw(m, "this table is missing") for m in cell.machines if m.modbus is None]
    flaws += [_flaw(m, lack) for m, settings in _wired(cell) for lack in _lacks(cell, m, settings)]
    return [*flaws, *_line_clashes(cell), *_address_clashes(cell)]


def _lacks(cell: Cell, machine: Machine, settings: ModbusSettings) -> Iterator[str]:
    """Where the machine's table does not suit its tasks."""
    tasks = tasks_at(cell, machine)
    for name in settings.results:
        if name not in tasks or not tasks[name].result:
            yield f"results.{name}: it offers no such task that measures"
    if (signals := settings.signals) is None:
        return
    if isinstance(machine, Decapper):
        bits = machine.holders.bit_length()
        if signals.recap is None or len(signals.holder) < bits:
            yield f"a decapper's signals need recap, and {bits} coils in holder"
    if signals.task or (len(tasks) > 1 and not isinstance(machine, Decapper)):
        bits = max(task.code for task in tasks.values()).bit_length()
        if len(signals.task) < bits:
            codes = ", ".join(f"{task.code} for {name}" for name, task in tasks.items())
            yield f"its signals need {bits} coils in task, to carry {codes}"


def _line_clashes(cell: Cell) -> Iterator[Flaw]:
    first: dict[str, tuple[Machine, ModbusSettings]] = {}
    for machine, settings in _wired(cell):
        if cell.arm and settings.serial == cell.arm.port:
            yield _flaw(machine, f"{settings.serial} is the arm's port")
        other, theirs = first.setdefault(settings.line, (machine, settings))
        for key in _LINE_SETTINGS:
            if getattr(settings, key) != getattr(theirs, key):
                yield _flaw(machine, f"{key} differs from that of {other.name}, on the same line")


def _address_clashes(cell: Cell) -> Iterator[Flaw]:
    owners: dict[tuple[str, int, str, int], str] = {}
    for machine, settings in _wired(cell):
        for kind, address in settings.addresses:
            owner = owners.setdefault((settings.line, settings.unit, kind, address), machine.name)
            if owner != machine.name:
                yield _flaw(machine, f"{kind} {address} of unit {settings.unit} belongs to {owner}")
                break


def _wired(cell: Cell) -> list[tuple[Machine, ModbusSettings]]:
    return [(machine, machine.modbus) for machine in cell.machines if machine.modbus]


def _flaw(machine: Machine, message: str) -> Flaw:
    return Flaw(message, field=f"stations.{machine.name}.modbus")
