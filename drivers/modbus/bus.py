"""One TCP connection or RTU line, shared by the stations on it."""

import contextlib
import logging
import termios
import time
from collections.abc import Callable
from functools import partial

from pymodbus.client import ModbusSerialClient, ModbusTcpClient
from pymodbus.exceptions import ConnectionException, ModbusException
from pymodbus.pdu import ModbusPDU

from drivers.modbus.settings import ModbusSettings
from drivers.protocols import StationError
from drivers.worker import Worker

# Each failure is raised with its cause. pymodbus would log it too, with a dump of past frames.
logging.getLogger("pymodbus.logging").setLevel(logging.CRITICAL)

_EXCEPTIONS = {
    1: "it does not know the function",
    2: "it has no such address",
    3: "it does not take the value",
    4: "it has failed",
    6: "it is busy",
    10: "the gateway has no path to it",
    11: "it does not answer the gateway",
}


class Bus:
    """Connects when first asked, and again after any failure."""

    def __init__(self, settings: ModbusSettings) -> None:
        self._line = settings.line
        self._worker = Worker("modbus")
        self._client = _client(settings)
        # An RTU reply does not say which request it answers, so a late one must be sat out.
        self._rest_seconds = 0 if settings.host else settings.timeout_seconds
        self._quiet_at = 0.0

    async def read_coil(self, unit: int, address: int) -> bool:
        return (await self._ask(unit, 1, partial(self._client.read_coils, address)))[0] == 1

    async def read_input(self, unit: int, address: int) -> bool:
        request = partial(self._client.read_discrete_inputs, address)
        return (await self._ask(unit, 1, request))[0] == 1

    async def read_registers(self, unit: int, address: int, count: int) -> list[int]:
        request = partial(self._client.read_holding_registers, address, count=count)
        return await self._ask(unit, count, request)

    async def write_coil(self, unit: int, address: int, value: bool) -> None:
        await self._ask(unit, 0, partial(self._client.write_coil, address, value))

    async def write_registers(self, unit: int, address: int, values: list[int]) -> None:
        await self._ask(unit, 0, partial(self._client.write_registers, address, values))

    async def close(self) -> None:
        await self._worker.close(self._hang_up)

    async def _ask(self, unit: int, count: int, request: Callable[..., ModbusPDU]) -> list[int]:
        response = await self._worker.run(partial(self._exchange, unit, request))
        where = f"unit {unit} on {self._line}"
        if response.isError():
            code = response.exception_code
            reason = _EXCEPTIONS.get(code, "its reason is not a standard one")
            raise StationError(f"{where} gives Modbus exception {code}: {reason}")
        values = list(map(int, response.registers or response.bits))
        if len(values) < count:
            raise StationError(f"{where} sent {len(values)} values for {count}")
        return values[:count]

    def _exchange(self, unit: int, request: Callable[..., ModbusPDU]) -> ModbusPDU:
        time.sleep(max(0, self._quiet_at - time.monotonic()))
        reused = self._client.connected
        try:
            if not self._client.connect():
                raise StationError(f"cannot connect to {self._line}")
            return request(device_id=unit)
        except (ModbusException, OSError, ValueError, termios.error) as error:
            # A late reply must not be taken for the answer to the next request.
            self._hang_up()
            self._quiet_at = time.monotonic() + self._rest_seconds
            if reused and isinstance(error, ConnectionException | ConnectionError):
                # Many devices drop an idle connection. Each request sets a level, so may recur.
                return self._exchange(unit, request)
            raise StationError(f"unit {unit} on {self._line} does not answer") from error

    def _hang_up(self) -> None:
        with contextlib.suppress(OSError):
            self._client.close()  # type: ignore[no-untyped-call]


def _client(settings: ModbusSettings) -> ModbusTcpClient | ModbusSerialClient:
    timeout = settings.timeout_seconds
    if settings.host:
        return ModbusTcpClient(settings.host, port=settings.port, timeout=timeout, retries=0)
    return ModbusSerialClient(
        settings.line,
        baudrate=settings.baud,
        parity=settings.parity,
        stopbits=settings.stop_bits,
        timeout=timeout,
        retries=0,
    )
