"""One courier for each stored webhook, for as long as the supervisor serves."""

import asyncio
import ssl
from collections.abc import Sequence
from functools import partial

import httpx

from supervisor.service import Supervisor
from supervisor.store.webhooks import add_webhook, list_webhooks, remove_webhook
from supervisor.webhooks.courier import Courier
from supervisor.webhooks.message import new_secret
from supervisor.webhooks.trust import trusting


class Dispatch:
    def __init__(self, supervisor: Supervisor, trusted: ssl.SSLContext | None = None) -> None:
        """By default, the system's authorities are trusted."""
        self._trusted = trusted
        self.couriers: dict[int, Courier] = {}
        self._supervisor = supervisor
        self._tasks: dict[int, asyncio.Task[None]] = {}
        self._changed = asyncio.Event()

    async def load(self) -> None:
        stored = await self._supervisor.database.read(list_webhooks)
        self.couriers = {webhook.id: Courier(self._supervisor, webhook) for webhook in stored}

    async def run(self) -> None:
        """Until cancelled. The cursors are then saved, so that a clean stop repeats nothing."""
        try:
            async with asyncio.TaskGroup() as tasks:
                while True:
                    self._changed.clear()
                    for number in self.couriers.keys() - self._tasks.keys():
                        self._tasks[number] = tasks.create_task(self._send(self.couriers[number]))
                    await self._changed.wait()
        finally:
            for courier in [*self.couriers.values()]:
                await courier.save()

    async def add(self, url: str, types: Sequence[str], after: int | None, actor: str) -> Courier:
        webhook = await self._supervisor.administer(
            partial(
                add_webhook, url=url, secret=new_secret(), types=types, after=after, actor=actor
            )
        )
        courier = self.couriers[webhook.id] = Courier(self._supervisor, webhook)
        self._changed.set()
        return courier

    async def remove(self, number: int, actor: str) -> None:
        await self._supervisor.administer(partial(remove_webhook, number=number, actor=actor))
        self.couriers.pop(number, None)
        if task := self._tasks.pop(number, None):
            task.cancel()

    async def _send(self, courier: Courier) -> None:
        """To the address that the admin gave and no other: no redirect, and no proxy."""
        trusted = self._trusted or await asyncio.to_thread(trusting, None)
        async with httpx.AsyncClient(
            verify=trusted, trust_env=False, follow_redirects=False, timeout=None
        ) as client:
            await courier.run(client)
