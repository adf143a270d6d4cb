"""Delivery to one receiver: in order, each event until it has been taken."""

import asyncio
import logging
import time
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import partial
from http import HTTPStatus

import httpx

from supervisor.errors import StoreError
from supervisor.service import Supervisor
from supervisor.store.feed import PAGE
from supervisor.store.log import LoggedEvent
from supervisor.store.webhooks import Webhook, save_cursor, save_disabled
from supervisor.webhooks.message import signed

logger = logging.getLogger(__name__)

# In wall seconds.
ANSWER_SECONDS = 15
FIRST_RETRY, LONGEST_RETRY = 1.0, 60.0
LONGEST_ASKED_WAIT = 3600.0
SAVE_SECONDS = 1
"""The cursor is saved no more often, so a crash repeats at most so many seconds of deliveries."""
LONGEST_ANSWER = 65_536


@dataclass(frozen=True, slots=True)
class _Failure:
    cause: str
    asked_wait: float = 0.0
    is_gone: bool = False


class Courier:
    def __init__(self, supervisor: Supervisor, webhook: Webhook) -> None:
        self.webhook = webhook
        self.cursor = webhook.cursor
        self.failures = 0
        """In a row, of the event after the cursor."""
        self.disabled_at = webhook.disabled_at
        self.last_error = _answered(HTTPStatus.GONE) if self.disabled_at else None
        self._enabled = asyncio.Event()
        self._supervisor = supervisor
        self._saved = webhook.cursor
        self._saved_at = 0.0
        self._delivered = webhook.cursor

    async def run(self, client: httpx.AsyncClient) -> None:
        """Until cancelled, or until the feed closes."""
        feed = self._supervisor.feed
        while not feed.closed:
            try:
                events = await feed.after(self.cursor)
            except StoreError:
                await asyncio.sleep(FIRST_RETRY)
                continue
            for event in events:
                if not self.webhook.types or event.type in self.webhook.types:
                    await self._deliver(client, event)
                self.cursor = event.id
                await self._save_when_due()
            await self._save_when_due()

    async def save(self) -> None:
        """A failure costs repeats after a restart, and no more."""
        cursor, self._saved_at = self.cursor, time.monotonic()
        if cursor != self._saved:
            with suppress(StoreError):
                change = partial(save_cursor, number=self.webhook.id, cursor=cursor)
                await self._supervisor.administer(change)
                self._saved = cursor

    async def enable(self) -> None:
        """It goes on with the event at which it was disabled."""
        await self._supervisor.administer(partial(save_disabled, number=self.webhook.id, at=None))
        self.disabled_at = None
        self._enabled.set()

    async def _disable(self) -> None:
        logger.warning("webhook %d is disabled: its receiver is gone", self.webhook.id)
        now = datetime.now(UTC).replace(microsecond=0)
        with suppress(StoreError):
            change = partial(save_disabled, number=self.webhook.id, at=now)
            await self._supervisor.administer(change)
        self.disabled_at = now

    async def _save_when_due(self) -> None:
        worth_it = self._delivered > self._saved or self.cursor - self._saved >= PAGE
        if worth_it and time.monotonic() - self._saved_at >= SAVE_SECONDS:
            await self.save()

    async def _deliver(self, client: httpx.AsyncClient, event: LoggedEvent) -> None:
        pause = FIRST_RETRY
        while failure := await self._attempt(client, event):
            if failure.cause != self.last_error:
                logger.warning("webhook %d is failing: %s", self.webhook.id, failure.cause)
            self.failures += 1
            self.last_error = failure.cause
            await self.save()
            if failure.is_gone:
                await self._disable()
            await asyncio.sleep(max(pause, failure.asked_wait))
            pause = min(2 * pause, LONGEST_RETRY)
        if self.failures:
            logger.info("webhook %d works again", self.webhook.id)
        self.failures, self.last_error, self._delivered = 0, None, event.id

    async def _attempt(self, client: httpx.AsyncClient, event: LoggedEvent) -> _Failure | None:
        while self.disabled_at:
            self._enabled.clear()
            await self._enabled.wait()
        headers, body = signed(event, self.webhook.secret, int(time.time()))
        try:
            async with (
                asyncio.timeout(ANSWER_SECONDS),
                client.stream("POST", self.webhook.url, headers=headers, content=body) as answer,
            ):
                # An answer that is read to its end leaves the connection fit for the next event.
                async for _ in answer.aiter_raw():
                    if answer.num_bytes_downloaded > LONGEST_ANSWER:
                        break
        except TimeoutError:
            return _Failure(f"no answer in {ANSWER_SECONDS} s")
        except Exception as error:  # Nothing that a receiver does may end the supervisor.
            return _Failure(f"{type(error).__name__}: {error}"[:200])
        if answer.is_success:
            return None
        if answer.status_code == HTTPStatus.GONE:
            return _Failure(_answered(answer.status_code), is_gone=True)
        wait = asked_wait(answer.headers.get("retry-after", ""), datetime.now(UTC))
        return _Failure(_answered(answer.status_code), wait)


def asked_wait(retry_after: str, now: datetime) -> float:
    """The header gives seconds or a date. One that gives neither asks for nothing."""
    try:
        if retry_after.strip().isdecimal():
            seconds = float(retry_after)
        else:
            date = parsedate_to_datetime(retry_after)
            seconds = (date.replace(tzinfo=date.tzinfo or UTC) - now).total_seconds()
    except (ValueError, OverflowError):
        return 0.0
    return min(max(seconds, 0.0), LONGEST_ASKED_WAIT)


def _answered(status: int) -> str:
    return f"the receiver answered {status:d}"
