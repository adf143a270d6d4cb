"""The arm's serial line, with what may go wrong on it."""

import asyncio
import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from drivers.emulator.network_port import NetworkPort
from drivers.emulator.pseudo_terminal import PseudoTerminal
from drivers.emulator.switches import Switches

Sender = Literal["controller", "host"]
SPLIT_SECONDS = 0.001
BITS_A_BYTE = 10
TIMER_SECONDS = 0.001
"""The event loop rounds a wait up to this."""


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
    """With `usb_adapter`, the port is a link in the folder, and vanishes while it is unplugged.

    The line keeps wall time: a byte takes ten bits at `baud`, and the adapter hands on what it has
    received each time that its latency timer runs out.
    """

    def __init__(self, switches: Switches, folder: Path) -> None:
        self.receive: Callable[[bytes], None] = lambda data: None
        self.noise: dict[Sender, Noise] = {"controller": Noise(), "host": Noise()}
        self.split = False
        self._network = switches.network
        self._adapter = folder / "arm.tty" if switches.usb_adapter and not self._network else None
        self._byte_seconds = BITS_A_BYTE / switches.baud if switches.baud else 0.0
        self._latency = switches.latency_ms / 1000
        self._plugged = False
        self._held_until = self._received_until = self._sent_until = 0.0
        self._outgoing = bytearray()
        self._incoming: deque[bytes] = deque()
        self._timer: asyncio.TimerHandle | None = None
        self._loop = asyncio.get_running_loop()
        self._end: PseudoTerminal | NetworkPort | None = None
        self.plug()

    @property
    def backlog(self) -> int:
        """How many of the controller's bytes have yet to reach the host."""
        return len(self._outgoing)

    def send(self, data: bytes) -> None:
        data = self.noise["controller"].apply(data)
        start = max(self._loop.time(), self._received_until, self._sent_until)
        self._sent_until = start + len(data) * self._byte_seconds
        self._outgoing += data
        if self._timer is None:
            self._flush()

    def hold(self, seconds: float) -> None:
        """What the controller sends in the next seconds of wall time arrives only after them."""
        self._held_until = self._loop.time() + seconds

    def plug(self) -> None:
        self._plugged = True
        if isinstance(self._end, NetworkPort):
            self._end.resume()
        elif self._end is None:
            self._end = (NetworkPort if self._network else PseudoTerminal)(self._arrive)
            self.port = str(self._adapter or self._end.path)
            if self._adapter:
                self._adapter.unlink(missing_ok=True)
                self._adapter.symlink_to(self._end.path)

    def unplug(self) -> None:
        self._plugged = False
        if isinstance(self._end, NetworkPort):
            self._end.suspend()
        elif self._adapter:
            self.close()

    def close(self) -> None:
        if self._end:
            self._end.close()
            self._end = None
        if self._adapter:
            self._adapter.unlink(missing_ok=True)

    def _arrive(self, data: bytes) -> None:
        if not self._plugged:
            return
        now = self._loop.time()
        self._received_until = max(now, self._received_until) + len(data) * self._byte_seconds
        self._incoming.append(self.noise["host"].apply(data))
        # A byte or two take less than a timer can wait. Their time is put before the answer.
        if self._received_until - now < TIMER_SECONDS:
            self._deliver()
        else:
            self._loop.call_at(self._received_until, self._deliver)

    def _deliver(self) -> None:
        self.receive(self._incoming.popleft())

    def _flush(self) -> None:
        self._timer, now = None, self._loop.time()
        tick = now - now % self._latency if self._latency else now
        count = self._sent_by(tick) if now >= self._held_until else 0
        count = min(count, 1) if self.split else count
        if count and self._end and self._plugged:
            self._end.write(bytes(self._outgoing[:count]))
        del self._outgoing[:count]
        if self._outgoing:
            following = max(tick + (self._latency or SPLIT_SECONDS), self._held_until)
            self._timer = self._loop.call_at(following, self._flush)

    def _sent_by(self, time: float) -> int:
        """How many of the outgoing bytes had crossed the line by then."""
        left = self._sent_until - time
        if left <= 0:
            return len(self._outgoing)
        unsent = math.ceil(left / self._byte_seconds) if self._byte_seconds else len(self._outgoing)
        return max(0, len(self._outgoing) - unsent)
