"""The treatment table."""

from collections.abc import Sequence
from itertools import islice

from pydantic import ValidationError
from sqlalchemy import Connection, bindparam, false, insert, select

from supervisor.cell.treatment import Treatment
from supervisor.errors import NotFoundError
from supervisor.state.admin_events import TypeRetired
from supervisor.store import log, schema

_IN_USE = select(schema.sample_types.c.document).where(
    schema.sample_types.c.code.in_(bindparam("codes")), schema.sample_types.c.retired == false()
)


def save_types(
    connection: Connection, treatments: Sequence[Treatment], *, retired: bool = False
) -> None:
    """Adds or replaces by code, so a retired type comes back into use."""
    rows = [
        {"code": t.code, "retired": retired, "document": t.model_dump_json()} for t in treatments
    ]
    connection.execute(insert(schema.sample_types).prefix_with("OR REPLACE"), rows)


def find_type(connection: Connection, code: str) -> tuple[Treatment, bool]:
    """With whether it is retired."""
    table = schema.sample_types
    row = connection.execute(select(table).where(table.c.code == code)).first()
    if row is None or (treatment := _read(row.document)) is None:
        raise NotFoundError(f"there is no sample type {code!r}")
    return treatment, row.retired


def retire_type(connection: Connection, code: str, actor: str) -> Treatment:
    """Doing it twice changes nothing."""
    treatment, retired = find_type(connection, code)
    if not retired:
        save_types(connection, [treatment], retired=True)
        log.note(connection, TypeRetired(code), actor)
    return treatment


def list_types(
    connection: Connection, after: str = "", limit: int | None = None
) -> list[tuple[Treatment, bool]]:
    """In order of code, each with whether it is retired."""
    table = schema.sample_types
    with connection.execute(
        select(table).where(table.c.code > after).order_by(table.c.code)
    ) as rows:
        readable = ((found, row.retired) for row in rows if (found := _read(row.document)))
        return list(islice(readable, limit))


def types_in_use(connection: Connection, codes: Sequence[str]) -> dict[str, Treatment]:
    documents = connection.scalars(_IN_USE, {"codes": codes})
    return {t.code: t for t in map(_read, documents) if t}


def _read(document: str) -> Treatment | None:
    """One that is damaged counts as missing, so that it can be imported anew."""
    try:
        return Treatment.model_validate_json(document)
    except ValidationError:
        return None
