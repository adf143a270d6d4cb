"""Searching and paging through all samples, past and present."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import ColumnElement, Connection, func, select

from supervisor.state.sample import SampleState
from supervisor.store import schema
from supervisor.store.records import RECORDS, Record
from supervisor.store.state import searchable

_COLUMNS = schema.samples.c


@dataclass(frozen=True, slots=True)
class Search:
    """What is left empty does not narrow it."""

    text: str = ""
    ids: Sequence[str] = ()
    states: Sequence[SampleState] = ()
    type: str = ""
    urgency: int | None = None
    since: datetime | None = None
    before: datetime | None = None
    newest_first: bool = False


def find_samples(connection: Connection, search: Search, cursor: int, limit: int) -> list[Record]:
    """`cursor` is the number of the last sample of the page before, or 0."""
    number = _COLUMNS.number
    order = number.desc() if search.newest_first else number.asc()
    page = select(number).where(*_conditions(search)).order_by(order).limit(limit)
    if cursor:
        page = page.where(number < cursor if search.newest_first else number > cursor)
    query = RECORDS.where(number.in_(page)).order_by(order)
    return [Record(*row) for row in connection.execute(query).all()]


def _conditions(search: Search) -> Iterator[ColumnElement[bool]]:
    if search.text:
        yield func.instr(_COLUMNS.words, searchable(search.text)) > 0
    if search.ids:
        yield _COLUMNS.id.in_(search.ids)
    if search.states:
        yield _COLUMNS.state.in_(search.states)
    if search.type:
        yield _COLUMNS.type == search.type
    if search.urgency is not None:
        yield _COLUMNS.urgency == search.urgency
    if search.since:
        yield _COLUMNS.dated >= search.since.timestamp()
    if search.before:
        yield _COLUMNS.dated < search.before.timestamp()
