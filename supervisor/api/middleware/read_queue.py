"""Clients that only look take turns, so that the arm and registrations never queue behind them.

A commit needs a dozen rounds of the event loop. If each round served every client that polls, it
would take a dozen times as long as all of their answers together.
"""

import asyncio
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, TypeVar

from fastapi import Depends, Request

from supervisor.store.journal import Journal

T = TypeVar("T")
Shown = TypeVar("Shown")

GIVE_WAY_SECONDS = 0.02
"""How long a turn waits for commits to end. A burst may last, and a disk may hang."""
RIGHT_OF_WAY_SECONDS = 0.004
"""How long turns then go on regardless."""
LOOK_SECONDS = 0.001
ITEMS_A_TURN = 5


class ReadQueue:
    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._queue = asyncio.Lock()
        self._right_of_way_until = 0.0
        self._registering = 0

    @contextmanager
    def registering(self) -> Iterator[None]:
        """Turns give way to a registration from its first byte to its answer."""
        self._registering += 1
        try:
            yield
        finally:
            self._registering -= 1

    async def take(self) -> None:
        """The turn lasts until the caller next waits for anything."""
        async with self._queue:
            if time.monotonic() > self._right_of_way_until:
                await self._give_way()
            await asyncio.sleep(0)

    async def write(
        self, items: Sequence[T], show: Callable[[T], Shown], a_turn: int = ITEMS_A_TURN
    ) -> list[Shown]:
        """A few in each turn."""
        shown: list[Shown] = []
        for start in range(0, len(items), a_turn):
            await self.take()
            shown += map(show, items[start : start + a_turn])
        return shown

    async def _give_way(self) -> None:
        """The thread that writes needs the interpreter too, many times in each commit."""
        deadline = time.monotonic() + GIVE_WAY_SECONDS
        while (
            self._registering or self._journal.writing.locked() or self._journal.requests.locked()
        ):
            if (now := time.monotonic()) > deadline:
                self._right_of_way_until = now + RIGHT_OF_WAY_SECONDS
                return
            await asyncio.sleep(LOOK_SECONDS)


async def _read_queue(request: Request) -> ReadQueue:
    read_queue: ReadQueue = request.app.state.read_queue
    return read_queue


Queued = Annotated[ReadQueue, Depends(_read_queue)]
