"""The arm's serial line, with what may go wrong on it."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from drivers.emulator.pseudo_terminal import PseudoTerminal

Sender = Literal["controller", "host"]
SPLIT_SECONDS = 0.001


@dataclass(slots=True)
class Noise:
    """After `skip` sound bytes, `count` bytes are lost or garbled."""

    skip: int = 0
    count: int = 0
    garbles: bool = False

    def apply(self, data: bytes) -> bytes:
        if not self.count:
            return data
        before, hit = data[: self.skip], data[self.skip : self.skip + self.count]
        after = data[len(before) + len(hit) :]
        self.skip, self.count = self.skip - len(before), self.count - len(hit)
        return before + (bytes(byte ^ 0x41 for byte in hit) if self.garbles else b"") + after


class Cable:
    """With `adapter`, the port is a link of that name, and vanishes while it is unplugged."""

    def __init__(self, adapter: Path | None) -> None:
        self.receive: Callable[[bytes], None] = lambda data: None
        self.noise: dict[Sender, Noise] = {"controller": Noise(), "host": Noise()}
        self.split = False
        self._adapter = adapter
        self._plugged = False
        self._held_until = 0.0
        self._outgoing = bytearray()
        self._timer: asyncio.TimerHandle | None = None
        self._loop = asyncio.get_running_loop()
        self._pty: PseudoTerminal | None = None
        self.plug()

    def send(self, data: bytes) -> None:
        self._outgoing += self.noise["controller"].apply(data)
        if self._timer is None:
            self._flush()

    def hold(self, seconds: float) -> None:
        """What the controller sends in the next seconds of wall time arrives only after them."""
        self._held_until = self._loop.time() + seconds

    def plug(self) -> None:
        self._plugged = True
        if self._pty is None:
            self._pty = PseudoTerminal(self._arrive)
            self.port = str(self._adapter or self._pty.path)
            if self._adapter:
                self._adapter.unlink(missing_ok=True)
                self._adapter.symlink_to(self._pty.path)

    def unplug(self) -> None:
        self._plugged = False
        if self._adapter:
            self.close()

    def close(self) -> None:
        if self._pty:
            self._pty.close()
            self._pty = None
        if self._adapter:
            self._adapter.unlink(missing_ok=True)

    def _arrive(self, data: bytes) -> None:
        if self._plugged:
            self.receive(self.noise["host"].apply(data))

    def _flush(self) -> None:
        self._timer = None
        delay = self._held_until - self._loop.time()
        if delay <= 0:
            count, delay = (1 if self.split else len(self._outgoing)), SPLIT_SECONDS
            if self._pty and self._plugged:
                self._pty.write(bytes(self._outgoing[:count]))
            del self._outgoing[:count]
        if self._outgoing:
            self._timer = self._loop.call_later(delay, self._flush)
