"""The treatment table."""

from collections.abc import Sequence

from sqlalchemy import Connection, false, insert, select

from supervisor.cell.treatment import Treatment
from supervisor.store import schema


def save_types(connection: Connection, treatments: Sequence[Treatment]) -> None:
    """Adds or replaces by code. A retired type comes back into use."""
    rows = [{"code": t.code, "retired": False, "document": t.model_dump_json()} for t in treatments]
    connection.execute(insert(schema.sample_types).prefix_with("OR REPLACE"), rows)


def list_types(
    connection: Connection, after: str = "", limit: int | None = None
) -> list[tuple[Treatment, bool]]:
    """In order of code, each with whether it is retired."""
    table = schema.sample_types
    rows = connection.execute(
        select(table).where(table.c.code > after).order_by(table.c.code).limit(limit)
    )
    return [(Treatment.model_validate_json(row.document), row.retired) for row in rows]


def types_in_use(connection: Connection, codes: Sequence[str]) -> dict[str, Treatment]:
    table = schema.sample_types
    query = select(table.c.document).where(table.c.code.in_(codes), table.c.retired == false())
    return {t.code: t for t in map(Treatment.model_validate_json, connection.scalars(query))}
