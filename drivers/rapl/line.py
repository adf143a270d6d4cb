"""The serial port, and the record of its traffic. Every call blocks, and none for long."""

import contextlib
import errno
import logging
import os
import socket
import struct
import termios
import time
from collections.abc import Callable, Iterator
from logging.handlers import RotatingFileHandler

import serial
from serial.urlhandler import protocol_socket

from drivers.protocols import ArmError, PortBusyError
from drivers.rapl.settings import ArmSettings

TICK_SECONDS = 0.02
LAST_WORDS_SECONDS = 0.1
RECORD_BYTES = 20_000_000
_FAILURES = (OSError, termios.error)


class CancelledError(ArmError):
    """Nobody waits for the call any more."""


class Line:
    def __init__(self, settings: ArmSettings, abandoned: Callable[[], bool]) -> None:
        self._settings = settings
        self._abandoned = abandoned
        self._port: serial.Serial | None = None
        self._record: logging.Handler | None = None

    @property
    def is_open(self) -> bool:
        return self._port is not None

    def open(self) -> None:
        self.close()
        settings = self._settings
        self._open_record()
        try:
            self._port = serial.serial_for_url(
                settings.port,
                baudrate=settings.baud,
                exclusive=True,
                timeout=TICK_SECONDS,
                # pyserial refuses a limit on writes over RFC 2217, whose socket has its own.
                write_timeout=None if _is_rfc2217(settings.port) else settings.ack_seconds,
            )
            # Opening without flow control first lifts an XOFF left from the last session.
            self._port.xonxoff = True
            if connection := _connection(self._port):
                _never_linger(connection, settings.ack_seconds)
        except (*_FAILURES, ValueError) as error:
            self.close()
            number = getattr(error, "errno", None)
            if number in (errno.EAGAIN, errno.EBUSY):
                raise PortBusyError(f"{settings.port} is in use by another process") from None
            reason = os.strerror(number) if number else error
            raise ArmError(f"cannot open {settings.port}: {reason}") from None

    def write(self, data: bytes) -> None:
        with self._using() as port:
            self.note(f"> {data!r}")
            port.write(data)

    def read(self, *, wait: bool = True) -> bytes:
        """What has arrived, or else what first arrives within a tick."""
        with self._using() as port:
            data = port.read(1) if wait else b""
            if waiting := _waiting(port):
                data += port.read(waiting)
        if data:
            self.note(f"< {data!r}")
        return data

    def withhold(self) -> None:
        """Drop what has not gone out yet: a CR held back by XOFF must not act later."""
        if self._port:
            with contextlib.suppress(*_FAILURES):
                self._port.reset_output_buffer()

    def give_up(self, last_words: bytes) -> None:
        """Nothing answers. A network would go on trying to deliver, so it loses its connection.

        The last words follow whatever is past recall, in a terminal server's buffer.
        """
        self.withhold()
        if self._port and _connection(self._port):
            if last_words:
                self.note(f"> {last_words!r}")
                with contextlib.suppress(*_FAILURES):
                    self._port.write(last_words)
                time.sleep(LAST_WORDS_SECONDS)
            self._close_port()

    def note(self, text: str) -> None:
        if self._record:
            self._record.handle(logging.makeLogRecord({"msg": text}))

    def close(self) -> None:
        self.withhold()
        self._close_port()
        record, self._record = self._record, None
        if record:
            with contextlib.suppress(OSError):
                record.close()

    def _close_port(self) -> None:
        port, self._port = self._port, None
        if port is None:
            return
        if connection := _connection(port):
            # pyserial's own closing is orderly, and would deliver all that is unsent first.
            with contextlib.suppress(OSError), connection:
                connection.shutdown(socket.SHUT_RD)
        with contextlib.suppress(*_FAILURES):
            port.close()

    def _open_record(self) -> None:
        if path := self._settings.record:
            try:
                self._record = RotatingFileHandler(path, "a", RECORD_BYTES, 1, "utf-8")
            except OSError as error:
                raise ArmError(f"cannot record to {path}: {error.strerror}") from None
            self._record.setFormatter(logging.Formatter("%(asctime)s %(message)s"))

    @contextlib.contextmanager
    def _using(self) -> Iterator[serial.Serial]:
        if self._abandoned():
            raise CancelledError("the command was cancelled")
        if self._port is None:
            raise ArmError(f"{self._settings.port} is not connected")
        try:
            yield self._port
        except serial.SerialTimeoutException:
            raise ArmError("the controller takes no more input: it has sent no XON") from None
        except _FAILURES as error:
            # An adapter that comes back gets its old name only if nobody still holds that open.
            self.withhold()
            self._close_port()
            raise ArmError(f"the line to {self._settings.port} is lost: {error}") from None


def _is_rfc2217(port: str) -> bool:
    return port.lower().startswith("rfc2217://")


def _connection(port: serial.Serial) -> socket.socket | None:
    """The socket of a port on the network. pyserial has no public way to it."""
    return getattr(port, "_socket", None)


def _never_linger(connection: socket.socket, seconds: float) -> None:
    """Have the kernel drop unsent bytes after so long, and when this process closes or dies."""
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    if option := getattr(socket, "TCP_USER_TIMEOUT", None):  # Linux alone has it.
        connection.setsockopt(socket.IPPROTO_TCP, option, round(seconds * 1000))


def _waiting(port: serial.Serial) -> int:
    waiting = port.in_waiting
    if waiting and isinstance(port, protocol_socket.Serial) and (connection := _connection(port)):
        # pyserial says 1 for any number. 1 also lets it find a connection that has ended.
        return len(connection.recv(4096, socket.MSG_PEEK)) or 1
    return waiting
