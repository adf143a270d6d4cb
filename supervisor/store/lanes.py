"""The bottles that stand in the exit's lanes, until somebody says that they have been taken."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import Connection, bindparam, func, select, update

from supervisor.store import schema
from supervisor.store.records import RECORDS, Record

_COLUMNS = schema.samples.c


def ids_in_lane(connection: Connection, lane: int) -> list[str]:
    query = select(_COLUMNS.id).where(_COLUMNS.in_lane == lane).order_by(_COLUMNS.dated)
    return list(connection.scalars(query))


def last_in_lane(connection: Connection, lane: int, limit: int) -> list[Record]:
    """In the order in which they came."""
    query = RECORDS.where(_COLUMNS.in_lane == lane)
    rows = connection.execute(query.order_by(_COLUMNS.dated.desc()).limit(limit)).all()
    return [Record(*row) for row in reversed(rows)]


def mark_collected(connection: Connection, ids: Sequence[str], at: datetime) -> None:
    """In place, as a lab that has never emptied a lane may have a year's samples in it."""
    document = func.json_set(_COLUMNS.document, "$.in_lane", None, "$.collected_at", at.isoformat())
    change = update(schema.samples).where(_COLUMNS.id == bindparam("sample"))
    connection.execute(
        change.values(in_lane=None, document=document), [{"sample": key} for key in ids]
    )
