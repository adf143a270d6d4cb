"""A thread for one line's blocking calls, so that they neither overlap nor hold up the loop."""

import asyncio
import contextlib
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")
CLOSING_SECONDS = 2


class Worker:
    def __init__(self, name: str) -> None:
        self._name = name
        self._thread: ThreadPoolExecutor | None = None
        self._calls: set[threading.Event] = set()
        self._current = threading.Event()

    def abandoned(self) -> bool:
        """For the call in progress: nobody waits for it any more, and it should stop."""
        return self._current.is_set()

    def abandon(self) -> None:
        """Ask every call made so far to stop."""
        for call in self._calls:
            call.set()

    async def run(self, work: Callable[[], T]) -> T:
        call = threading.Event()

        def in_thread() -> T:
            self._current = call
            return work()

        self._thread = self._thread or ThreadPoolExecutor(1, self._name)
        self._calls.add(call)
        try:
            return await asyncio.wrap_future(self._thread.submit(in_thread))
        finally:
            call.set()
            self._calls.remove(call)

    async def close(self, last: Callable[[], None]) -> None:
        """End the thread after one last call, which is waited for only so long."""
        self.abandon()
        thread, self._thread = self._thread, None
        if thread is None:
            return
        closed = asyncio.wrap_future(thread.submit(last))
        thread.shutdown(wait=False)
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(CLOSING_SECONDS):
                await asyncio.shield(closed)
