"""The end of the event log, read back as the events that it was written from."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime

from pydantic import TypeAdapter
from sqlalchemy import Connection, select

from supervisor.state.event import Entry, Event, Stamp, published_name
from supervisor.store import schema
from supervisor.store.log import before_tail

RECENT = 20_000
"""About a week of work. No more is looked at, so that a start does not slow down with the years."""


def recent_entries(connection: Connection, kinds: Iterable[type[Event]]) -> list[Entry]:
    """Those of these kinds, oldest first."""
    readers = {published_name(kind): TypeAdapter(kind) for kind in kinds}
    log = schema.events.c
    rows = connection.execute(
        select(log.type, log.at, log.time, log.actor, log.data)
        .where(log.id > before_tail(connection, RECENT), log.type.in_(readers))
        .order_by(log.id)
    )
    entries = []
    for name, at, time, actor, data in rows:
        with suppress(ValueError):  # A damaged row must not keep the cell from starting.
            stamp = Stamp(time, datetime.fromisoformat(at), actor)
            entries.append(Entry(stamp, readers[name].validate_json(data)))
    return entries
