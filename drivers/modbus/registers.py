"""The handshake of a PLC: a block of holding registers with a job number and a result."""

import struct
from collections.abc import Mapping
from enum import IntEnum

from drivers.modbus.bus import Bus
from drivers.modbus.numbers import decode, ordered
from drivers.modbus.settings import ModbusSettings
from drivers.modbus.station import Reading
from drivers.protocols import Job, Outcome, StationError
from drivers.tasks import Task

# Offsets in the block. docs/stations.md has the whole map.
JOB, PARAMETERS = 0, 10
HEAD_REGISTERS = 8
METHOD_BYTES = 128


class State(IntEnum):
    IDLE = 0
    WORKING = 1
    DONE = 2
    FAILED = 3


class RegisterHandshake:
    def __init__(self, bus: Bus, settings: ModbusSettings, tasks: Mapping[str, Task]) -> None:
        self._bus = bus
        self._settings = settings
        self._tasks = tasks
        self._unit = settings.unit
        self._first = settings.registers or 0

    def mark(self, job: Job) -> int:
        """It may come round again, as a reset has brought the station to 0 in between."""
        return (job.number - 1) % 0xFFFF + 1

    async def read(self, job: Job | None = None) -> Reading:
        head = await self._bus.read_registers(self._unit, self._first, HEAD_REGISTERS)
        given, armed, taken, state, fault, valid, *words = head
        if state > State.FAILED:
            raise StationError(f"its state register holds {state}, which means nothing")
        outcome = None
        if taken == given and state == State.FAILED:
            outcome = Outcome(f"the station reports fault {fault}")
        elif taken == given and state == State.DONE:
            task = self._tasks.get(job.action) if job else None
            outcome = Outcome()
            if task and task.result and valid == 1:
                number = self._settings.number(task)
                outcome = Outcome(value=decode(words, number, self._settings.word_order))
        return Reading(given or None, not (given or taken or state), armed == 1, outcome)

    async def clear(self) -> None:
        await self._write(JOB, [0, 1])

    async def start(self, job: Job) -> None:
        method = job.method.encode()
        if len(method) > METHOD_BYTES:
            raise ValueError(f"the type's code is longer than the station's {METHOD_BYTES} bytes")
        order = self._settings.word_order
        parameters = [
            self._tasks[job.action].code,
            *ordered(divmod(job.seconds, 0x10000), order),
            *ordered(divmod(job.volume, 0x10000), order),
            job.holder,
            *struct.unpack(f">{METHOD_BYTES // 2}H", method.ljust(METHOD_BYTES, b"\0")),
        ]
        # The number goes last and alone, as a PLC may scan in the middle of a long write.
        await self._write(PARAMETERS, parameters)
        await self._write(JOB, [self.mark(job)])

    async def _write(self, offset: int, values: list[int]) -> None:
        await self._bus.write_registers(self._unit, self._first + offset, values)
