"""Saving and loading the state of the cell."""

import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Annotated

from pydantic import BeforeValidator, TypeAdapter
from sqlalchemy import Connection, bindparam, insert, select, true

from supervisor.state.cell import CellState
from supervisor.state.sample import Sample
from supervisor.store import schema
from supervisor.store.clocks import Clocks
from supervisor.store.released import translated_sample
from supervisor.store.runs import save_runs

CELL, CLOCKS = TypeAdapter(CellState), TypeAdapter(Clocks)
SAMPLE: TypeAdapter[Sample] = TypeAdapter(Annotated[Sample, BeforeValidator(translated_sample)])
_SAVE_CELL = insert(schema.cell).prefix_with("OR REPLACE")
_SAVE_SAMPLE = insert(schema.samples).prefix_with("OR REPLACE")
_KNOWN = select(schema.samples.c.document).where(schema.samples.c.id.in_(bindparam("ids")))


def load_state(connection: Connection) -> CellState:
    document = connection.scalar(select(schema.cell.c.document))
    state = CELL.validate_json(document) if document else CellState()
    active = select(schema.samples.c.document).where(schema.samples.c.active == true())
    samples = sorted(map(SAMPLE.validate_json, connection.scalars(active)), key=lambda s: s.number)
    return replace(state, samples={sample.id: sample for sample in samples})


def load_cell_time(connection: Connection, speed: float) -> float:
    """Where cell time stands now, for a supervisor that starts."""
    saved = connection.scalar(select(schema.cell.c.clocks))
    return CLOCKS.validate_json(saved).cell_time_at(Clocks.read(0, speed)) if saved else 0.0


def load_samples(connection: Connection, ids: Sequence[str]) -> dict[str, Sample]:
    """Those of these ids that are known, active or not."""
    documents = connection.scalars(_KNOWN, {"ids": ids})
    return {sample.id: sample for sample in map(SAMPLE.validate_json, documents)}


def save_state(connection: Connection, state: CellState, clocks: Clocks) -> None:
    """All but the samples."""
    document = CELL.dump_json(replace(state, samples={})).decode()
    row = {"id": 1, "document": document, "clocks": CLOCKS.dump_json(clocks).decode()}
    connection.execute(_SAVE_CELL, row)


def save_samples(connection: Connection, samples: Collection[Sample]) -> None:
    rows = [
        {
            "number": sample.number,
            "id": sample.id,
            "type": sample.treatment.code,
            "state": sample.state,
            "urgency": sample.urgency,
            "dated": (sample.ended_at or sample.registered_at).timestamp(),
            "words": searchable("\n".join((sample.id, *sample.treatment.names))),
            "active": sample.is_active,
            "in_lane": sample.in_lane,
            "document": SAMPLE.dump_json(sample).decode(),
        }
        for sample in samples
    ]
    if rows:
        connection.execute(_SAVE_SAMPLE, rows)
        save_runs(connection, samples)


def searchable(text: str) -> str:
    """SQLite folds the case of ASCII alone, so that it would not find É by é."""
    return unicodedata.normalize("NFC", text.casefold())
