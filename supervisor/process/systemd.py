"""Telling systemd how the service is, as sd_notify(3) describes. Elsewhere it does nothing."""

import asyncio
import logging
import os
import socket

logger = logging.getLogger(__name__)


def notify(*lines: str) -> None:
    if not (address := os.environ.get("NOTIFY_SOCKET")):
        return
    abstract = address.startswith("@")
    try:
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as line:
            line.setblocking(False)
            line.sendto("\n".join(lines).encode(), f"\0{address[1:]}" if abstract else address)
    except OSError as error:
        logger.warning("cannot notify systemd: %s", error)


async def feed_watchdog() -> None:
    """From the event loop, so that a loop that hangs gets the service restarted."""
    microseconds = os.environ.get("WATCHDOG_USEC", "")
    ours = os.environ.get("WATCHDOG_PID", str(os.getpid())) == str(os.getpid())
    while ours and microseconds.isdecimal() and int(microseconds):
        notify("WATCHDOG=1")
        await asyncio.sleep(int(microseconds) / 10**6 / 3)
