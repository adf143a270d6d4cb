"""Following the stored event log as it grows, for streams and webhooks."""

import asyncio
from contextlib import suppress
from functools import partial

from supervisor.state.event import Entry
from supervisor.store.journal import Journal
from supervisor.store.log import LoggedEvent, events_after

PAGE = 200
LOOK_SECONDS = 1
"""In wall time. What the command line adds to the log is only found by looking."""
GATHER_SECONDS = 0.02
"""After a commit its own cause, such as the arm's next command, goes before any follower."""


class Feed:
    def __init__(self, journal: Journal) -> None:
        self.closed = False
        self._database = journal.database
        self._news = asyncio.Event()
        journal.listeners.append(self._announce)

    async def after(self, cursor: int) -> list[LoggedEvent]:
        """The next events. If there are none, it waits until there may be, and gives none."""
        news = self._news
        events = await self._database.browse(partial(events_after, after=cursor, limit=PAGE))
        if not events and not self.closed:
            with suppress(TimeoutError):
                async with asyncio.timeout(LOOK_SECONDS):
                    await news.wait()
            await asyncio.sleep(GATHER_SECONDS)
        return events

    def close(self) -> None:
        """Tell followers to end."""
        self.closed = True
        self._news.set()

    def _announce(self, _: Entry) -> None:
        self._news.set()
        self._news = asyncio.Event()
