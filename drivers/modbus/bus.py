"""One TCP connection or RTU line, shared by the stations on it."""

import asyncio
import struct
import time
from functools import partial

from drivers.modbus import requests
from drivers.modbus.requests import LineError, NoReplyError, Request
from drivers.modbus.rtu import RtuLine
from drivers.modbus.settings import ModbusSettings
from drivers.modbus.silent_units import SilentUnits
from drivers.modbus.tcp import TcpLine
from drivers.protocols import StationError
from drivers.worker import Worker

_EXCEPTIONS = {
    1: "it does not know the function",
    2: "it has no such address",
    3: "it does not take the value",
    4: "it has failed",
    6: "it is busy",
    10: "the gateway has no path to it",
    11: "it does not answer the gateway",
}
_FROM_A_GATEWAY = (10, 11)


class Bus:
    """One request at a time. Each raises StationError unless its own reply comes."""

    def __init__(self, settings: ModbusSettings) -> None:
        self._settings = settings
        self._worker = Worker("modbus")
        self._line = TcpLine(settings) if settings.host else RtuLine(settings)
        self._silent = SilentUnits()
        self._resting_until: dict[int, float] = {}

    async def read_coil(self, unit: int, address: int) -> bool:
        return bool((await self._ask(unit, requests.read(requests.READ_COILS, address)))[2] & 1)

    async def read_input(self, unit: int, address: int) -> bool:
        return bool((await self._ask(unit, requests.read(requests.READ_INPUTS, address)))[2] & 1)

    async def read_registers(self, unit: int, address: int, count: int) -> list[int]:
        return await self._read_words(unit, requests.READ_REGISTERS, address, count)

    async def read_input_registers(self, unit: int, address: int, count: int) -> list[int]:
        return await self._read_words(unit, requests.READ_INPUT_REGISTERS, address, count)

    async def write_coil(self, unit: int, address: int, value: bool) -> None:
        await self._ask(unit, requests.write_coil(address, value))

    async def write_registers(self, unit: int, address: int, values: list[int]) -> None:
        await self._ask(unit, requests.write_registers(address, values))

    async def close(self) -> None:
        await self._worker.close(self._line.close)

    async def _read_words(self, unit: int, function: int, address: int, count: int) -> list[int]:
        reply = await self._ask(unit, requests.read(function, address, count))
        return list(struct.unpack(f">{count}H", reply[2:]))

    async def _ask(self, unit: int, request: Request) -> bytes:
        self._silent.wanted(unit, time.monotonic())
        while not (reply := await self._worker.run(partial(self._exchange, unit, request))):
            await asyncio.sleep(self._resting_until[unit] - time.monotonic())
        if reply[0] & requests.REFUSED:
            raise StationError(self._refusal(unit, reply[1]))
        return reply

    def _exchange(self, unit: int, request: Request) -> bytes | None:
        """In the worker's thread. None if the unit must rest first, which holds up no other."""
        began = time.monotonic()
        if standing := self._silent.standing_error(unit, began):
            raise StationError(standing)
        if began < self._resting_until.get(unit, 0):
            return None
        try:
            reply = self._line.exchange(unit, request)
        except LineError as error:
            failure = f"cannot connect to {self._settings.line}: {error}"
        except NoReplyError as error:
            failure = f"unit {unit} on {self._settings.line} {error}"
            # An RTU reply does not say which request it answers, so a late one is sat out. So is
            # a write that a gateway may still hold, which would undo the next.
            if self._settings.serial or request.writes:
                self._resting_until[unit] = time.monotonic() + self._settings.timeout_seconds
        else:
            if not (reply[0] & requests.REFUSED and reply[1] in _FROM_A_GATEWAY):
                self._silent.answered(unit, time.monotonic())
                return reply
            failure = self._refusal(unit, reply[1])
        self._silent.failed(unit, failure, began, time.monotonic())
        raise StationError(failure)

    def _refusal(self, unit: int, code: int) -> str:
        reason = _EXCEPTIONS.get(code, "its reason is not a standard one")
        return f"unit {unit} on {self._settings.line} gives Modbus exception {code}: {reason}"
