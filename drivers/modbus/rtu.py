"""A Modbus RTU line. Its calls block."""

import contextlib
import errno
import termios
import time

import serial
from pymodbus.framer import FramerRTU

from drivers.modbus.requests import READ_COILS, LineError, NoReplyError, Request, read, shown
from drivers.modbus.settings import ModbusSettings
from drivers.modbus.tcp import abort_on_close

BITS_PER_BYTE = 11
SHORTEST_GAP_SECONDS = 0.00175
READ_SECONDS = 0.02
MOST_BYTES = 1024

_BUSY = "another program has it open, such as `a465 serve`"
_MISSING = "there is no such port: check modbus.serial, and that the adapter is plugged in"
_NOT_SERIAL = "it is not a serial port: check modbus.serial"
_DENIED = "this user may not open it: check its group, and the service's DeviceAllow"
_CAUSES = {
    **dict.fromkeys((errno.EAGAIN, errno.EBUSY), _BUSY),
    **dict.fromkeys((errno.ENOENT, errno.ENODEV, errno.ENXIO), _MISSING),
    **dict.fromkeys((errno.ENOTTY, errno.EISDIR, errno.EIO), _NOT_SERIAL),
    **dict.fromkeys((errno.EACCES, errno.EPERM), _DENIED),
    errno.EINVAL: "it does not take this baud, parity and stop_bits",
}


def frame(unit: int, data: bytes) -> bytes:
    body = bytes([unit]) + data
    return body + FramerRTU.compute_CRC(body).to_bytes(2)


def find_reply(received: bytes, unit: int, request: Request) -> bytes | None:
    """Noise, and late replies to other requests, are passed over."""
    for head, size in request.replies:
        start = -1
        while (start := received.find(bytes([unit]) + head, start + 1)) >= 0:
            reply = received[start + 1 : start + 1 + size]
            if len(reply) == size and received.startswith(frame(unit, reply), start):
                return reply
    return None


class RtuLine:
    """Opens its port when first asked, and again after the port has failed."""

    def __init__(self, settings: ModbusSettings) -> None:
        self._settings = settings
        self._byte_seconds = BITS_PER_BYTE / settings.baud
        self._port: serial.Serial | None = None
        self._echoes: bool | None = None
        """Whether the adapter hands back what is sent, as many on two wires do."""

    def exchange(self, unit: int, request: Request) -> bytes:
        if self._echoes is None and request.is_answered_by(request.data):
            # The reply to this write is its very echo. A read shows whether there is one.
            self.exchange(unit, read(READ_COILS, int.from_bytes(request.data[1:3])))
        port = self._port = self._port or self._open()
        try:
            return self._converse(port, unit, request)
        except NoReplyError:
            if hasattr(port, "_socket"):
                self.close()
            raise
        except (OSError, termios.error) as error:
            self.close()
            raise NoReplyError(f"does not answer, as the port has failed: {error}") from None

    def close(self) -> None:
        if self._port:
            with contextlib.suppress(OSError):
                self._port.close()
        self._port = self._echoes = None

    def _open(self) -> serial.Serial:
        settings = self._settings
        try:
            port = serial.serial_for_url(
                settings.line,
                baudrate=settings.baud,
                parity=settings.parity,
                stopbits=settings.stop_bits,
                timeout=READ_SECONDS,
                exclusive=True,
            )
        except (OSError, ValueError, termios.error) as error:
            # pyserial keeps the system's number only in the error that it was handling.
            number = next(iter((error.__context__ or error).args), 0)
            raise LineError(_CAUSES.get(number, str(error))) from None
        if connection := getattr(port, "_socket", None):  # The port is a URL on the network.
            abort_on_close(connection)
        return port

    def _converse(self, port: serial.Serial, unit: int, request: Request) -> bytes:
        sent = frame(unit, request.data)
        time.sleep(max(3.5 * self._byte_seconds, SHORTEST_GAP_SECONDS))
        # Read away, as purging a port on the network waits for its server.
        for _ in range(MOST_BYTES):
            if not port.read(port.in_waiting):
                break
        port.write(sent)
        on_the_wire = (len(sent) + request.reply_size + 3) * self._byte_seconds
        deadline = time.monotonic() + on_the_wire + self._settings.timeout_seconds
        received, late = b"", False
        while not late and len(received) < MOST_BYTES:
            late = time.monotonic() > deadline
            received += port.read(port.in_waiting or 1)
            if reply := find_reply(self._past_echo(received, sent, request, late), unit, request):
                self._echoes = bool(self._echoes)
                return reply
        if other := received.replace(sent, b"", 1):
            raise NoReplyError(
                f"answers another request, or with noise ({shown(other)}): check baud and parity, "
                "and that no two units share a number"
            )
        raise NoReplyError("does not answer")

    def _past_echo(self, received: bytes, sent: bytes, request: Request, late: bool) -> bytes:
        """That part of what was received which cannot be the adapter's echo."""
        if not request.is_answered_by(request.data):
            if sent in received:
                self._echoes = True
            elif sent.startswith(received) and not late:
                return b""
        return received.partition(sent)[2] if self._echoes else received
