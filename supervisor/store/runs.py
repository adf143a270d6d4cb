"""Ended runs as figures, kept beside the samples so that a report parses no document."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

from pydantic import TypeAdapter, ValidationError
from sqlalchemy import Connection, Table, select

from supervisor.cell.tasks import RECAP, UNCAP
from supervisor.state.sample import Attempt, Sample, Visit
from supervisor.store import schema

PAGE = 2000


@dataclass(frozen=True, slots=True)
class _Run:
    """The part of a sample that counts. Every release has stored it so, and it is quick to read."""

    number: int
    state: str
    urgency: int
    simulated: bool
    registered_at: datetime
    ended_at: datetime
    trail: tuple[Visit, ...]
    attempts: tuple[Attempt, ...]
    production_unit: str = ""
    late: bool = False


class _Stay(NamedTuple):
    held: float
    worked: float
    open_wait: float | None


def save_runs(connection: Connection, samples: Iterable[Sample]) -> None:
    """A cancellation may be undone. A sample that is run again has a new number, so both stay."""
    if settled := [sample for sample in samples if sample.state != "in_progress"]:
        keys = [(sample.number,) for sample in settled]
        for table in (schema.runs, schema.run_moves):
            connection.exec_driver_sql(f"DELETE FROM {table} WHERE number = ?", keys)
        _insert(connection, filter(None, map(_ended_run, settled)))


def fill_runs(connection: Connection) -> None:
    """After an upgrade, for the samples that ended before it. A damaged one is left out."""
    stored, samples = TypeAdapter(_Run), schema.samples.c
    missing = samples.number.not_in(select(schema.runs.c.number))
    ended = samples.state.in_(("done", "failed", "cancelled"))
    for documents in connection.scalars(select(samples.document).where(ended, missing)).partitions(
        PAGE
    ):
        runs = []
        for document in documents:
            with suppress(ValidationError):
                runs.append(stored.validate_json(document))
        _insert(connection, runs)


def _ended_run(sample: Sample) -> _Run | None:
    if sample.ended_at is None:
        return None
    return _Run(
        sample.number,
        sample.state,
        sample.urgency,
        sample.simulated,
        sample.registered_at,
        sample.ended_at,
        sample.trail,
        sample.attempts,
        production_unit=sample.treatment.production_unit,
        late=sample.state != "cancelled" and sample.is_late(),
    )


def _insert(connection: Connection, runs: Iterable[_Run]) -> None:
    """Rows are in the order of the tables' columns."""
    rows: dict[Table, list[tuple[object, ...]]] = {schema.runs: [], schema.run_moves: []}
    for run in runs:
        stays = [*_stays(run)]
        waits = [stay.open_wait for stay in stays if stay.open_wait is not None]
        started = run.trail[0].left if stays else None
        rows[schema.runs].append(
            (
                *(run.number, run.state, run.urgency, run.production_unit),
                *(run.late, run.simulated, run.registered_at.timestamp()),
                *(started and started.timestamp(), run.ended_at.timestamp()),
                *(len(waits), sum(waits), max(waits, default=0)),
            )
        )
        for step, ((source, target), stay) in enumerate(
            zip(pairwise(run.trail), stays, strict=True)
        ):
            picked = source.left or target.arrived
            rows[schema.run_moves].append(
                (
                    *(run.number, step, source.station, target.station),
                    *(picked.timestamp(), _seconds(picked, target.arrived), stay.held, stay.worked),
                )
            )
    for table, values in rows.items():
        if values:
            places = ", ".join("?" * len(table.columns))
            connection.exec_driver_sql(f"INSERT INTO {table} VALUES ({places})", values)


def _stays(run: _Run) -> Iterator[_Stay]:
    """One for each visit after the rack."""
    attempts, is_open = [*run.attempts], False
    for visit in run.trail[1:]:
        left = min(visit.left or run.ended_at, run.ended_at)
        worked, ready = 0.0, visit.arrived
        while attempts and attempts[0].station == visit.station and attempts[0].started <= left:
            attempt = attempts.pop(0)
            ready = attempt.ended or left
            worked += _seconds(attempt.started, ready)
            if attempt.task in (UNCAP, RECAP) and attempt.ended and not attempt.failure:
                is_open = attempt.task == UNCAP
        yield _Stay(
            _seconds(visit.arrived, left), worked, _seconds(ready, left) if is_open else None
        )


def _seconds(since: datetime, until: datetime) -> float:
    """The wall clock may have been set back."""
    return max((until - since).total_seconds(), 0.0)
