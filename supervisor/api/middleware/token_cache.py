"""Which tokens are valid, without a read of the store for each request."""

import asyncio
import time
from functools import partial

from sqlalchemy import Connection

from supervisor.errors import StoreError
from supervisor.store.database import Database
from supervisor.store.tokens import TRUST_SECONDS, Bearer, bearer_of, list_tokens


class TokenCache:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._seen: dict[str, tuple[Bearer, float]] = {}
        """Valid tokens only, each with when it was looked up."""
        self.names: set[str] = set()
        """Of all tokens that have ever been used, revoked ones too."""

    async def bearer(self, token: str, patience: float | None = None) -> Bearer | None:
        """If the store fails, or is slower than `patience`, the last look-up stands."""
        now = time.monotonic()
        known, seen_at = self._seen.get(token, (None, 0.0))
        if known and now - seen_at < TRUST_SECONDS:
            return known
        try:
            async with asyncio.timeout(patience if known else None):
                look_up = partial(_look_up, token=token, with_names=known is None)
                bearer, names = await self._database.read(look_up)
        except (StoreError, TimeoutError):
            if known:  # An operator must be able to halt a cell whose disk has died.
                return known
            raise
        self.names.update(names)
        if bearer:
            self._seen[token] = bearer, now
        else:
            self._seen.pop(token, None)
        return bearer


def _look_up(
    connection: Connection, token: str, *, with_names: bool
) -> tuple[Bearer | None, list[str]]:
    bearer = bearer_of(connection, token)
    return bearer, [each.name for each in list_tokens(connection)] if bearer and with_names else []
