"""The device's end of a pseudo-terminal."""

import asyncio
import contextlib
import os
import tty
from collections.abc import Callable


class PseudoTerminal:
    def __init__(self, receive: Callable[[bytes], None]) -> None:
        # The host's end is held open too, or the line would hang up each time a host leaves.
        self._device, self._host = os.openpty()
        tty.setraw(self._host)
        os.set_blocking(self._device, False)
        self.path = os.ttyname(self._host)
        self._receive = receive
        self._loop = asyncio.get_running_loop()
        self._loop.add_reader(self._device, self._read)

    def write(self, data: bytes) -> None:
        """As on a wire, what nobody reads is lost in the end."""
        with contextlib.suppress(BlockingIOError):
            os.write(self._device, data)

    def close(self) -> None:
        self._loop.remove_reader(self._device)
        os.close(self._device)
        os.close(self._host)

    def _read(self) -> None:
        with contextlib.suppress(BlockingIOError):
            self._receive(os.read(self._device, 4096))
