"""What one address has yet to be told. An address that fails holds up no other."""

import asyncio
import logging
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from contextlib import suppress

from drivers.clock import Clock
from supervisor.notifications.addresses import Address, Message
from supervisor.notifications.notices import Notice
from supervisor.notifications.wording import News

logger = logging.getLogger(__name__)

# In wall seconds.
GATHER_SECONDS = 3.0
GAP_SECONDS = 10.0
FIRST_RETRY, LONGEST_RETRY = 2.0, 120.0
# In cell seconds.
WARNINGS_GAP = 120
MOST_WAITING = 1000


class Outbox:
    def __init__(
        self, address: Address, clock: Clock, word: Callable[[Mapping[Notice, News]], Message]
    ) -> None:
        self.address = address
        self.failures = 0
        """In a row."""
        self._clock = clock
        self._word = word
        self._waiting: dict[Notice, News] = {}
        self._filled = asyncio.Event()
        self._pressed = asyncio.Event()
        self._sending = asyncio.Lock()

    def put(self, notice: Notice, news: News) -> None:
        before = self._waiting.pop(notice, None)
        if before in ("new", "passed"):  # This address has not heard of it yet.
            news = "passed" if news in ("over", "passed") else "new"
        if len(self._waiting) >= MOST_WAITING:
            del self._waiting[min(self._waiting, key=lambda oldest: oldest.pressing)]
        self._waiting[notice] = news
        self._filled.set()
        if notice.pressing and news in ("new", "still"):
            self._pressed.set()

    async def run(self) -> None:
        while True:
            await self._filled.wait()
            await asyncio.sleep(GATHER_SECONDS)
            pause = FIRST_RETRY
            while not await self.send():
                await asyncio.sleep(pause)
                pause = min(2 * pause, LONGEST_RETRY)
            await asyncio.sleep(GAP_SECONDS - GATHER_SECONDS)
            with suppress(TimeoutError):
                async with self._clock.timeout(WARNINGS_GAP):
                    await self._pressed.wait()

    async def send(self) -> bool:
        """All that waits, as one message. If that fails, it waits again."""
        async with self._sending:
            news, self._waiting = self._waiting, {}
            self._filled.clear()
            self._pressed.clear()
            if not news:
                return True
            if failure := await in_a_thread(self.address, self._word(news)):
                self.failures += 1
                logger.warning("a notification to %s has failed: %s", self.address, failure)
                later, self._waiting = self._waiting, news
                for notice, kind in later.items():
                    self.put(notice, kind)
                return False
            self.failures = 0
            logger.info("a notification was sent to %s", self.address)
            return True


async def in_a_thread(address: Address, message: Message) -> str | None:
    """One of its own: a pool's would be missed by the planner, and waited for at the exit."""
    outcome: Future[str | None] = Future()
    outcome.set_running_or_notify_cancel()
    threading.Thread(
        target=lambda: outcome.set_result(address.send(message)), name="notification", daemon=True
    ).start()
    return await asyncio.wrap_future(outcome)
