"""The serial port, and the record of its traffic. Every call blocks, and none for long."""

import contextlib
import errno
import logging
import os
import termios
from collections.abc import Callable, Iterator
from logging.handlers import RotatingFileHandler

import serial

from drivers.protocols import ArmError, PortBusyError
from drivers.rapl.settings import ArmSettings

TICK_SECONDS = 0.02
RECORD_BYTES = 20_000_000
_FAILURES = (OSError, termios.error)


class Line:
    def __init__(self, settings: ArmSettings, abandoned: Callable[[], bool]) -> None:
        self._settings = settings
        self._abandoned = abandoned
        self._port: serial.Serial | None = None
        self._record: logging.Handler | None = None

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
            if waiting := port.in_waiting:
                data += port.read(waiting)
        if data:
            self.note(f"< {data!r}")
        return data

    def withhold(self) -> None:
        """Drop what has not gone out yet: a CR held back by XOFF must not act later."""
        if self._port:
            with contextlib.suppress(*_FAILURES):
                self._port.reset_output_buffer()

    def note(self, text: str) -> None:
        if self._record:
            self._record.handle(logging.makeLogRecord({"msg": text}))

    def close(self) -> None:
        port, record = self._port, self._record
        self.withhold()
        self._port = self._record = None
        for resource in (port, record):
            with contextlib.suppress(*_FAILURES):
                if resource:
                    resource.close()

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
            raise ArmError("the command was cancelled")
        if self._port is None:
            raise ArmError(f"{self._settings.port} is not connected")
        try:
            yield self._port
        except serial.SerialTimeoutException:
            raise ArmError("the controller takes no more input: it has sent no XON") from None
        except _FAILURES as error:
            # An adapter that comes back gets its old name only if nobody still holds that open.
            self.close()
            raise ArmError(f"the line to {self._settings.port} is lost: {error}") from None


def _is_rfc2217(port: str) -> bool:
    return port.lower().startswith("rfc2217://")
