"""The panels as Modbus units, on loopback TCP or on an RTU line.

pymodbus frames and answers the requests. Its own servers are not used, as they cannot lose a
reply, and want a serial port where the emulator has the device's end of a pseudo-terminal.
"""

import asyncio
import contextlib
import struct
from collections.abc import Callable, Mapping
from typing import Literal, cast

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
    4: "input registers",
    **dict.fromkeys((3, 6, 16), "registers"),
}
WRITES = (5, 6, 15, 16)
Holder = Literal["network", "gateway"]
"""The network drops what it holds when the connection is aborted. A gateway delivers it anyway."""
Mistake = Literal["function", "address", "unit"]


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
        self.held_writes: dict[Panel, tuple[float, Holder]] = {}
        """The next write to each comes so many seconds of wall time late."""
        self.mistakes: dict[Panel, Mistake] = {}
        """Each carries out no request, and answers as if to another."""
        self.echoes = False
        """What is sent on the RTU line comes straight back."""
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

        def receive(data: bytes) -> None:
            if self.echoes:
                line.write(data)
            reader.feed_data(data)

        line = PseudoTerminal(receive)
        stack.callback(line.close)
        task = asyncio.create_task(self._converse(FramerRTU(DecodePDU(True)), reader, line.write))
        stack.callback(task.cancel)
        return line.path

    def drop_connections(self) -> None:
        for writer in self._connections:
            writer.close()

    def mend(self, panel: Panel) -> None:
        self.lose_start_reply.discard(panel)
        self.held_writes.pop(panel, None)
        self.mistakes.pop(panel, None)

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
                if request and await self._arrives(request, reader):
                    await self._answer(request, framer, send)

    async def _arrives(self, request: ModbusPDU, reader: asyncio.StreamReader) -> bool:
        panel = self._panels.get(request.dev_id)
        if panel not in self.held_writes or request.function_code not in WRITES:
            return True
        seconds, holder = self.held_writes.pop(panel)
        await asyncio.sleep(seconds)
        return holder == "gateway" or reader.exception() is None

    async def _answer(
        self, request: ModbusPDU, framer: FramerBase, send: Callable[[bytes], None]
    ) -> None:
        panel = self._panels.get(request.dev_id)
        if panel in self.mistakes:
            unit, reply = _mistaken(request, self.mistakes[panel])
            send(framer.encode(reply, unit, request.transaction_id))
        elif response := await self._carry_out(request, framer):
            response.dev_id, response.transaction_id = request.dev_id, request.transaction_id
            send(framer.buildFrame(response))

    async def _carry_out(self, request: ModbusPDU, framer: FramerBase) -> ModbusPDU | None:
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


def _mistaken(request: ModbusPDU, wrong: Mistake) -> tuple[int, bytes]:
    """The unit and data of a sound reply, with all values on, that is not this request's."""
    function, count = request.function_code, request.count
    if wrong == "function":
        function = {1: 2, 2: 1, 3: 4, 4: 3, 5: 6, 6: 5, 15: 16, 16: 15}.get(function, 1)
    if function in WRITES:
        value = 0xFF00 * request.bits[0] if request.function_code == 5 else count
        reply = struct.pack(">BHH", function, request.address ^ (wrong == "address"), value)
    else:
        # The reply to a read names no address, so only its length can give it away.
        size = ((count + 7) // 8 if function < 3 else 2 * count) + 2 * (wrong == "address")
        reply = bytes([function, size]) + b"\xff" * size
    return request.dev_id ^ (wrong == "unit"), reply
