"""Where events are sent, and how far each receiver has got."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from urllib.parse import urlsplit

from sqlalchemy import Connection, delete, insert, select, update

from supervisor.errors import ConflictError, NotFoundError
from supervisor.state.admin_events import WebhookAdded, WebhookRemoved
from supervisor.store import log, schema

MOST_WEBHOOKS = 16
_COLUMNS = schema.webhooks.c


@dataclass(frozen=True, slots=True)
class Webhook:
    id: int
    url: str
    secret: str = field(repr=False)
    types: Sequence[str]
    """Of the events to send. Empty for all."""
    created_at: datetime
    cursor: int
    disabled_at: datetime | None
    """When its receiver answered that it is gone."""


def list_webhooks(connection: Connection) -> list[Webhook]:
    return [
        Webhook(
            r.id,
            r.url,
            r.secret,
            r.types,
            datetime.fromisoformat(r.created_at),
            r.cursor,
            r.disabled_at and datetime.fromisoformat(r.disabled_at),
        )
        for r in connection.execute(select(schema.webhooks).order_by(_COLUMNS.id))
    ]


def add_webhook(
    connection: Connection,
    url: str,
    secret: str,
    types: Sequence[str],
    after: int | None,
    actor: str,
) -> Webhook:
    """It gets the events after the one given, or else those from now on."""
    if len(list_webhooks(connection)) >= MOST_WEBHOOKS:
        raise ConflictError(f"there may be at most {MOST_WEBHOOKS} webhooks: remove one first")
    last = log.last_event(connection)
    row = {
        "url": url,
        "secret": secret,
        "types": [*types],
        "created_at": datetime.now(UTC).isoformat(timespec="seconds"),
        "cursor": last if after is None else min(after, last),
    }
    number = connection.execute(insert(schema.webhooks), row).lastrowid
    # Every viewer reads the log, and the rest of an address may hold a key of the receiver's.
    log.note(connection, WebhookAdded(number, urlsplit(url).netloc), actor)
    return list_webhooks(connection)[-1]


def remove_webhook(connection: Connection, number: int, actor: str) -> None:
    if not connection.execute(delete(schema.webhooks).where(_COLUMNS.id == number)).rowcount:
        raise NotFoundError(f"there is no webhook {number}")
    log.note(connection, WebhookRemoved(number), actor)


def save_disabled(connection: Connection, number: int, at: datetime | None) -> None:
    change = update(schema.webhooks).where(_COLUMNS.id == number)
    connection.execute(change.values(disabled_at=at and at.isoformat(timespec="seconds")))


def save_cursor(connection: Connection, number: int, cursor: int) -> None:
    connection.execute(update(schema.webhooks).where(_COLUMNS.id == number).values(cursor=cursor))
