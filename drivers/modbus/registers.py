"""The handshake of a PLC: a block of holding registers with a job number and a result."""

import struct
from enum import IntEnum

from drivers.modbus.bus import Bus
from drivers.modbus.station import Reading
from drivers.protocols import Job, Outcome, StationError

# Offsets in the block. docs/commissioning.md has the whole map.
JOB, PARAMETERS = 0, 10
HEAD_REGISTERS = 8
METHOD_BYTES = 128
ACTIONS = {"uncap": 1, "recap": 2, "pump": 3, "density": 4}
DENSITY_STEPS = 1_000_000  # to 1 g/cm3


class State(IntEnum):
    IDLE = 0
    WORKING = 1
    DONE = 2
    FAILED = 3


class RegisterHandshake:
    def __init__(self, bus: Bus, unit: int, first: int) -> None:
        self._bus = bus
        self._unit = unit
        self._first = first

    def mark(self, job: Job) -> int:
        """It may come round again, as a reset has brought the station to 0 in between."""
        return (job.number - 1) % 0xFFFF + 1

    async def read(self) -> Reading:
        head = await self._bus.read_registers(self._unit, self._first, HEAD_REGISTERS)
        given, armed, taken, state, fault, valid, high, low = head
        if state > State.FAILED:
            raise StationError(f"its state register holds {state}, which means nothing")
        outcome = None
        if taken == given and state == State.FAILED:
            outcome = Outcome(f"the station reports fault {fault}")
        elif taken == given and state == State.DONE:
            density = (high << 16 | low) / DENSITY_STEPS
            outcome = Outcome(density=density if valid == 1 and density else None)
        return Reading(given or None, not (given or taken or state), armed == 1, outcome)

    async def clear(self) -> None:
        await self._write(JOB, [0, 1])

    async def start(self, job: Job) -> None:
        method = job.method.encode()
        if len(method) > METHOD_BYTES:
            raise ValueError(f"the type's code is longer than the station's {METHOD_BYTES} bytes")
        fields = ACTIONS[job.action], job.seconds, job.volume, job.holder, method
        packed = struct.pack(f">HIIH{METHOD_BYTES}s", *fields)
        # The number goes last and alone, as a PLC may scan in the middle of a long write.
        await self._write(PARAMETERS, [word for (word,) in struct.iter_unpack(">H", packed)])
        await self._write(JOB, [self.mark(job)])

    async def _write(self, offset: int, values: list[int]) -> None:
        await self._bus.write_registers(self._unit, self._first + offset, values)
