"""The panels as Modbus units, on loopback TCP or on an RTU line.

pymodbus frames and answers the requests. Its own servers are not used, as they cannot lose a
reply, and want a serial port where the emulator has the device's end of a pseudo-terminal.
"""

import asyncio
import contextlib
from collections.abc import Callable, Mapping
from typing import cast

from pymodbus.constants import ExcCodes
from pymodbus.datastore import ModbusServerContext
from pymodbus.exceptions import ModbusException
from pymodbus.framer import FramerBase, FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU, ExceptionResponse, ModbusPDU

from drivers.emulator.panels import Panel, Table
from drivers.emulator.pseudo_terminal import PseudoTerminal

HOST = "127.0.0.1"
TABLES: dict[int, Table] = {
    **dict.fromkeys((1, 5, 15), "coils"),
    2: "inputs",
    **dict.fromkeys((3, 6, 16), "registers"),
}


class _Datastore:
    """The panels, as pymodbus's requests expect to find them."""

    def __init__(self, panels: Mapping[int, Panel]) -> None:
        self._panels = panels

    async def async_getValues(
        self, unit: int, function: int, address: int, count: int = 1
    ) -> list[int] | ExcCodes:
        try:
            return self._panels[unit].read(TABLES[function], range(address, address + count))
        except KeyError:
            return ExcCodes.ILLEGAL_ADDRESS

    async def async_setValues(
        self, unit: int, function: int, address: int, values: list[int]
    ) -> ExcCodes | None:
        try:
            self._panels[unit].write(TABLES[function], dict(enumerate(map(int, values), address)))
        except KeyError:
            return ExcCodes.ILLEGAL_ADDRESS
        return None


class ModbusServer:
    def __init__(self, panels: Mapping[int, Panel]) -> None:
        self.lose_start_reply: set[Panel] = set()
        self._panels = panels
        self._datastore = cast(ModbusServerContext, _Datastore(panels))
        self._connections: set[asyncio.StreamWriter] = set()

    async def serve_tcp(self, stack: contextlib.AsyncExitStack) -> int:
        """The port."""
        server = await asyncio.start_server(self._accept, HOST, 0)
        stack.callback(self.drop_connections)
        stack.callback(server.close)
        return int(server.sockets[0].getsockname()[1])

    def serve_rtu(self, stack: contextlib.AsyncExitStack) -> str:
        """The serial port."""
        reader = asyncio.StreamReader()
        line = PseudoTerminal(reader.feed_data)
        stack.callback(line.close)
        task = asyncio.create_task(self._converse(FramerRTU(DecodePDU(True)), reader, line.write))
        stack.callback(task.cancel)
        return line.path

    def drop_connections(self) -> None:
        for writer in self._connections:
            writer.close()

    async def _accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._connections.add(writer)
        # Python 3.11 logs an error for a connection's task that ends by being cancelled.
        with contextlib.suppress(ConnectionError, asyncio.CancelledError):
            await self._converse(FramerSocket(DecodePDU(True)), reader, writer.write)
        self._connections.remove(writer)
        writer.close()

    async def _converse(
        self, framer: FramerBase, reader: asyncio.StreamReader, send: Callable[[bytes], None]
    ) -> None:
        pending = b""
        while data := await reader.read(framer.MAX_SIZE):
            pending, used = pending[-framer.MAX_SIZE :] + data, 1
            while pending and used:
                try:
                    used, request = framer.handleFrame(pending, 0, 0)
                except ModbusException:
                    used, request = len(pending), None
                pending = pending[used:]
                if request and (response := await self._answer(request, framer)):
                    response.dev_id = request.dev_id
                    response.transaction_id = request.transaction_id
                    send(framer.buildFrame(response))

    async def _answer(self, request: ModbusPDU, framer: FramerBase) -> ModbusPDU | None:
        panel, function = self._panels.get(request.dev_id), request.function_code
        if panel is None or not panel.machine.reachable:
            on_tcp = isinstance(framer, FramerSocket)
            return ExceptionResponse(function, ExcCodes.GATEWAY_NO_RESPONSE) if on_tcp else None
        if function not in TABLES:
            return ExceptionResponse(function, ExcCodes.ILLEGAL_FUNCTION)
        idle = panel.machine.job is None
        response = await request.datastore_update(self._datastore, request.dev_id)
        if idle and panel.machine.job and panel in self.lose_start_reply:
            self.lose_start_reply.remove(panel)
            return None
        return response
