"""Ports for servers that a test must name before it starts them."""

import os
import socket
from contextlib import suppress

_WORKER = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
# Each worker has its own, below those that the system gives to clients: a port that the system
# chose could be given out again before the server has started.
_UNUSED = iter(range(20_000 + 100 * _WORKER, 20_100 + 100 * _WORKER))


def free_port():
    for port in _UNUSED:
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port
    raise RuntimeError("this worker has no free port left")
