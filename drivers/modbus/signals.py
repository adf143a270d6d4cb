"""The handshake of an I/O module: `start` stays on until the reset, and `done` falls with it."""

import asyncio
from collections.abc import Mapping

from drivers.modbus.bus import Bus
from drivers.modbus.numbers import decode
from drivers.modbus.settings import ModbusSettings
from drivers.modbus.station import Reading
from drivers.protocols import Job, Outcome
from drivers.tasks import Task

_ANY_JOB = 1


class SignalHandshake:
    def __init__(self, bus: Bus, settings: ModbusSettings, tasks: Mapping[str, Task]) -> None:
        assert settings.signals
        self._bus = bus
        self._settings = settings
        self._tasks = tasks
        self._unit = settings.unit
        self._signals = settings.signals

    def mark(self, job: Job) -> int:
        return _ANY_JOB

    async def read(self, job: Job | None = None) -> Reading:
        bus, unit, signals = self._bus, self._unit, self._signals
        # `done` before `fault`: a station that raises both between two reads has failed.
        done = await bus.read_input(unit, signals.done)
        fault = signals.fault is not None and await bus.read_input(unit, signals.fault)
        started = await bus.read_coil(unit, signals.start)
        armed = started or signals.armed is None or await bus.read_coil(unit, signals.armed)
        outcome = None
        if fault:
            outcome = Outcome("the station signals a fault")
        elif done:
            outcome = Outcome(value=await self._value(self._tasks.get(job.action) if job else None))
        return Reading(_ANY_JOB if started else None, not (started or outcome), armed, outcome)

    async def clear(self) -> None:
        await self._write(self._signals.start, False)
        await self._write(self._signals.armed, True)

    async def start(self, job: Job) -> None:
        await self._write(self._signals.recap, job.action == "recap")
        await self._write_number(self._signals.holder, job.holder)
        await self._write_number(self._signals.task, self._tasks[job.action].code)
        # An input filter passes only levels that have stood: these, and `start` being off.
        await asyncio.sleep(self._settings.settle_seconds)
        await self._write(self._signals.start, True)

    async def _value(self, task: Task | None) -> float | None:
        bus, unit, signals = self._bus, self._unit, self._signals
        if task is None or task.result is None or signals.result is None:
            return None
        if signals.valid is not None and not await bus.read_input(unit, signals.valid):
            return None
        number = self._settings.number(task)
        words = await bus.read_input_registers(unit, signals.result, number.registers)
        return decode(words, number, self._settings.word_order)

    async def _write_number(self, coils: tuple[int, ...], number: int) -> None:
        for bit, coil in enumerate(coils):
            await self._write(coil, bool(number >> bit & 1))

    async def _write(self, coil: int | None, value: bool) -> None:
        if coil is not None:
            await self._bus.write_coil(self._unit, coil, value)
