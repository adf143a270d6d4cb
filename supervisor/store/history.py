"""Paging through all samples, past and present."""

from sqlalchemy import Connection, select

from supervisor.state.sample import Sample
from supervisor.store import schema
from supervisor.store.state import SAMPLE


def samples_after(connection: Connection, after: int, limit: int) -> list[Sample]:
    table = schema.samples
    query = select(table.c.document).where(table.c.number > after).order_by("number").limit(limit)
    return [SAMPLE.validate_json(document) for document in connection.scalars(query)]
