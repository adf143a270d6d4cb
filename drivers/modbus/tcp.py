"""A Modbus TCP connection. Its calls block."""

import socket
import struct
import time

from drivers.modbus.requests import LineError, NoReplyError, Request, shown
from drivers.modbus.settings import ModbusSettings

_HEADER = struct.Struct(">HHHB")  # transaction, protocol, length, unit
_LONGEST = 254


def abort_on_close(connection: socket.socket) -> None:
    """Otherwise the system goes on sending a request that was given up, even after a crash."""
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))


class TcpLine:
    """Connects when first asked, and again after any failure."""

    def __init__(self, settings: ModbusSettings) -> None:
        self._settings = settings
        self._socket: socket.socket | None = None
        self._transaction = 0

    def exchange(self, unit: int, request: Request) -> bytes:
        reused = self._socket is not None
        connection = self._socket = self._socket or self._connect()
        try:
            return self._converse(connection, unit, request)
        except NoReplyError:
            self.close()
            raise
        except ConnectionError:
            self.close()
            if reused:
                # Many devices drop an idle connection. Each request sets a level, so may recur.
                return self.exchange(unit, request)
            raise NoReplyError(
                "does not answer, and hangs up: another program may hold its last connection"
            ) from None
        except OSError:
            self.close()
            raise NoReplyError("does not answer") from None

    def close(self) -> None:
        if self._socket:
            self._socket.close()
        self._socket = None

    def _connect(self) -> socket.socket:
        host, port = self._settings.host, self._settings.port
        try:
            connection = socket.create_connection((host, port), self._settings.timeout_seconds)
        except (socket.gaierror, UnicodeError):
            raise LineError(f"no host is known by the name {host}: check modbus.host") from None
        except ConnectionRefusedError:
            raise LineError(
                f"the host refuses port {port}: check modbus.port, and that its Modbus server is on"
            ) from None
        except OSError as error:
            raise LineError(
                f"the host cannot be reached ({error.strerror or error}): check its power, its "
                "cable and modbus.host"
            ) from None
        abort_on_close(connection)
        return connection

    def _converse(self, connection: socket.socket, unit: int, request: Request) -> bytes:
        deadline = time.monotonic() + self._settings.timeout_seconds
        self._transaction = self._transaction % 0xFFFF + 1
        connection.settimeout(self._settings.timeout_seconds)
        header = _HEADER.pack(self._transaction, 0, len(request.data) + 1, unit)
        connection.sendall(header + request.data)
        header = _receive(connection, _HEADER.size, deadline)
        transaction, protocol, length, sender = _HEADER.unpack(header)
        if protocol != 0 or not 2 < length <= _LONGEST:
            raise NoReplyError(f"does not speak Modbus TCP ({shown(header)}): check modbus.port")
        reply = _receive(connection, length - 1, deadline)
        # Unit 0 means the device itself, which may answer under its own number.
        ours = transaction == self._transaction and unit in (0, sender)
        if not (ours and request.is_answered_by(reply)):
            raise NoReplyError(f"answers another request ({shown(header + reply)})")
        return reply


def _receive(connection: socket.socket, size: int, deadline: float) -> bytes:
    data = b""
    while len(data) < size:
        connection.settimeout(max(deadline - time.monotonic(), 0.001))
        if not (more := connection.recv(size - len(data))):
            raise ConnectionResetError
        data += more
    return data
