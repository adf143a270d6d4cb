"""The event log: the audit trail, and the source of polling, streams and webhooks."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from pydantic import BaseModel, Field
from pydantic_core import from_json, to_json
from sqlalchemy import Connection, bindparam, func, insert, select

from supervisor.state.event import Entry, Event, Stamp
from supervisor.store import schema
from supervisor.store.released import released_fields
from supervisor.store.state import load_cell_time

COMMAND_LINE = "command line"
"""The actor of what is done with no token, by whoever may open the data folder."""
_APPEND = insert(schema.events)
_AFTER = (
    select(schema.events)
    .where(schema.events.c.id > bindparam("after"))
    .order_by("id")
    .limit(bindparam("limit"))
)


class LoggedEvent(BaseModel):
    id: int = Field(description="Rises with each event. It is the cursor.")
    type: str
    at: datetime
    time: float = Field(description="Cell time in seconds, which never steps")
    actor: str = Field(description="The name of the token that caused it, or `supervisor`")
    data: dict[str, Any]


def append(connection: Connection, entries: Sequence[Entry]) -> None:
    rows = [
        {
            "type": entry.event.name,
            "at": entry.stamp.at.isoformat(),
            "time": entry.stamp.time,
            "actor": entry.stamp.actor,
            "data": to_json(entry.event.published | released_fields(entry.event)).decode(),
        }
        for entry in entries
    ]
    connection.execute(_APPEND, rows)


def note(connection: Connection, event: Event, actor: str) -> None:
    """Log a change that leaves the state of the cell alone, and so needs no running supervisor."""
    stamp = Stamp(load_cell_time(connection, 1), datetime.now(UTC), actor)
    append(connection, [Entry(stamp, event)])


def events_after(connection: Connection, after: int, limit: int) -> list[LoggedEvent]:
    rows = connection.execute(_AFTER, {"after": after, "limit": limit}).all()
    return [
        LoggedEvent(id=number, type=kind, at=at, time=time, actor=actor, data=from_json(data))
        for number, kind, at, time, actor, data in rows
    ]


def last_event(connection: Connection) -> int:
    return connection.scalar(select(func.max(schema.events.c.id))) or 0


def before_tail(connection: Connection, length: int) -> int:
    """The cursor that has the last `length` events after it. Counted: ids leap at a restore."""
    ids = schema.events.c.id
    return connection.scalar(select(ids).order_by(ids.desc()).offset(length).limit(1)) or 0
