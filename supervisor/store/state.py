"""Saving and loading the state of the cell."""

import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import UTC, datetime

from pydantic import TypeAdapter
from sqlalchemy import Connection, bindparam, func, insert, select, true

from supervisor.state.alarm import Alarm
from supervisor.state.cell import CellState
from supervisor.state.sample import Sample
from supervisor.store import schema
from supervisor.store.clocks import Clocks
from supervisor.store.records import DAMAGE, RECORDS, SAMPLE, Record
from supervisor.store.runs import save_runs

CELL, CLOCKS = TypeAdapter(CellState), TypeAdapter(Clocks)
_SAVE_CELL = insert(schema.cell).prefix_with("OR REPLACE")
_SAVE_SAMPLE = insert(schema.samples).prefix_with("OR REPLACE")
_KNOWN = RECORDS.where(schema.samples.c.id.in_(bindparam("ids")))


def load_state(connection: Connection) -> CellState:
    document = connection.scalar(select(schema.cell.c.document))
    try:
        state = CELL.validate_json(document) if document else CellState()
    except DAMAGE:
        state = _unknown_state(connection)
    rows = connection.execute(RECORDS.where(schema.samples.c.active == true()))
    samples = sorted((Record(*row).sample() for row in rows), key=lambda s: s.number)
    return replace(state, samples={sample.id: sample for sample in samples})


def _unknown_state(connection: Connection) -> CellState:
    message = "The stored record of the arm, the alarms and the stations in service cannot be read"
    alarm = Alarm(1, "cell_unverified", "", message, datetime.now(UTC))
    last_sample = connection.scalar(select(func.max(schema.samples.c.number))) or 0
    return CellState(alarms=(alarm,), last_alarm=alarm.id, last_sample=last_sample)


def load_clocks(connection: Connection) -> Clocks | None:
    """As they stood at the last commit."""
    saved = connection.scalar(select(schema.cell.c.clocks))
    try:
        return CLOCKS.validate_json(saved) if saved else None
    except DAMAGE:
        return Clocks.read(connection.scalar(select(func.max(schema.events.c.time))) or 0, 1)


def load_cell_time(connection: Connection, speed: float) -> float:
    """Where cell time stands now, for a supervisor that starts."""
    saved = load_clocks(connection)
    return saved.cell_time_at(Clocks.read(0, speed)) if saved else 0.0


def load_records(connection: Connection, ids: Sequence[str]) -> list[Record]:
    """Those of these ids that are known, active or not."""
    return [Record(*row) for row in connection.execute(_KNOWN, {"ids": ids})]


def load_samples(connection: Connection, ids: Sequence[str]) -> dict[str, Sample]:
    return {record.id: record.sample() for record in load_records(connection, ids)}


def save_state(connection: Connection, state: CellState, clocks: Clocks) -> None:
    """All but the samples."""
    document = CELL.dump_json(replace(state, samples={})).decode()
    row = {"id": 1, "document": document, "clocks": CLOCKS.dump_json(clocks).decode()}
    connection.execute(_SAVE_CELL, row)


def save_samples(connection: Connection, samples: Collection[Sample], lead: float = 0.0) -> None:
    """They are found by a date that is `lead` seconds ahead of their own: see `DateLead`."""
    rows = [
        {
            "number": sample.number,
            "id": sample.id,
            "type": sample.treatment.code,
            "state": sample.state,
            "urgency": sample.urgency,
            "dated": (sample.ended_at or sample.registered_at).timestamp() + lead,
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
