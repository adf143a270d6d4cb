"""The device's end of a terminal server: a serial port on loopback TCP."""

import asyncio
import contextlib
import socket
from collections.abc import Callable

HOST = "127.0.0.1"


class NetworkPort:
    """A new connection takes the place of the last."""

    def __init__(self, receive: Callable[[bytes], None]) -> None:
        self._listener = socket.create_server((HOST, 0))
        self._listener.setblocking(False)
        self.path = f"socket://{HOST}:{self._listener.getsockname()[1]}"
        self._receive = receive
        self._peer: socket.socket | None = None
        self._loop = asyncio.get_running_loop()
        self.resume()

    def suspend(self) -> None:
        """An outage. As TCP does, it delivers later what is sent into it, short of an abort."""
        for end in filter(None, (self._listener, self._peer)):
            self._loop.remove_reader(end)

    def resume(self) -> None:
        self._loop.add_reader(self._listener, self._accept)
        if self._peer:
            self._loop.add_reader(self._peer, self._read)
            self._read()

    def write(self, data: bytes) -> None:
        if self._peer:
            with contextlib.suppress(OSError):
                self._peer.send(data)

    def close(self) -> None:
        self.suspend()
        self._hang_up()
        self._listener.close()

    def _accept(self) -> None:
        with contextlib.suppress(OSError):
            peer, _ = self._listener.accept()
            self._hang_up()
            self._peer = peer
            peer.setblocking(False)
            peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._loop.add_reader(peer, self._read)

    def _read(self) -> None:
        assert self._peer
        try:
            # On loopback the bytes are here already, where a network would never bring them.
            aborted = self._peer.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR)
            data = b"" if aborted else self._peer.recv(4096)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        if data:
            self._receive(data)
        else:
            self._hang_up()

    def _hang_up(self) -> None:
        if self._peer:
            self._loop.remove_reader(self._peer)
            self._peer.close()
            self._peer = None
