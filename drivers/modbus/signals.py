"""The handshake of an I/O module: `start` stays on until the reset, and `done` falls with it."""

from drivers.modbus.bus import Bus
from drivers.modbus.settings import Signals
from drivers.modbus.station import Reading
from drivers.protocols import Job, Outcome

_ANY_JOB = 1


class SignalHandshake:
    def __init__(self, bus: Bus, unit: int, signals: Signals) -> None:
        self._bus = bus
        self._unit = unit
        self._signals = signals

    def mark(self, job: Job) -> int:
        return _ANY_JOB

    async def read(self) -> Reading:
        bus, unit, signals = self._bus, self._unit, self._signals
        # `done` before `fault`: a station that raises both between two reads has failed.
        done = await bus.read_input(unit, signals.done)
        fault = signals.fault is not None and await bus.read_input(unit, signals.fault)
        started = await bus.read_coil(unit, signals.start)
        armed = started or signals.armed is None or await bus.read_coil(unit, signals.armed)
        outcome = Outcome("the station signals a fault") if fault else Outcome() if done else None
        return Reading(_ANY_JOB if started else None, not (started or outcome), armed, outcome)

    async def clear(self) -> None:
        await self._write(self._signals.start, False)
        await self._write(self._signals.armed, True)

    async def start(self, job: Job) -> None:
        await self._write(self._signals.recap, job.action == "recap")
        for bit, coil in enumerate(self._signals.holder):
            await self._write(coil, bool(job.holder >> bit & 1))
        await self._write(self._signals.start, True)

    async def _write(self, coil: int | None, value: bool) -> None:
        if coil is not None:
            await self._bus.write_coil(self._unit, coil, value)
