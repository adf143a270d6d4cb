"""Clients that only look take turns, so that the arm and registrations never queue behind them.

A commit needs a dozen rounds of the event loop. If each round served every client that polls, it
would take a dozen times as long as all of their answers together.
"""

import asyncio
from collections.abc import Callable, Sequence
from typing import Annotated, TypeVar

from fastapi import Depends, Request

from supervisor.journal import Journal

T = TypeVar("T")

GIVE_WAY_SECONDS = 0.004
"""Of each turn, while a commit is under way. It is bounded, as a disk may hang."""
ITEMS_A_TURN = 10


class Turns:
    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._queue = asyncio.Lock()

    async def take(self) -> None:
        """The turn lasts until the caller next waits for anything."""
        async with self._queue:
            committing = self._journal.writing.locked() or self._journal.requests.locked()
            await asyncio.sleep(GIVE_WAY_SECONDS if committing else 0)

    async def write(self, items: Sequence[T], as_text: Callable[[T], str]) -> list[str]:
        """A few in each turn."""
        texts: list[str] = []
        for start in range(0, len(items), ITEMS_A_TURN):
            await self.take()
            texts += map(as_text, items[start : start + ITEMS_A_TURN])
        return texts


async def _turns(request: Request) -> Turns:
    turns: Turns = request.app.state.turns
    return turns


InTurns = Annotated[Turns, Depends(_turns)]
