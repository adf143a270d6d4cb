"""Samples as rows: their results, their trails and their attempts."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime

from supervisor.api.views.sample import results
from supervisor.cell.treatment import Task
from supervisor.files.spreadsheet import csv_line
from supervisor.state.sample import Sample

Row = tuple[object, ...]


@dataclass(frozen=True, slots=True)
class Table:
    """Each row starts with the sample's id and type, and ends with whether it is simulated."""

    name: str
    columns: tuple[str, ...]
    rows: Callable[[Sample], Iterator[Row]]

    @property
    def heading(self) -> str:
        return csv_line(("id", "type", *self.columns, "simulated"))

    def lines(self, sample: Sample) -> str:
        return "".join(
            csv_line(map(_written, (sample.id, sample.treatment.code, *row, sample.simulated)))
            for row in self.rows(sample)
        )


def _written(value: object) -> object:
    if isinstance(value, bool):
        return "true" if value else "false"
    return value.isoformat(timespec="seconds") if isinstance(value, datetime) else value


def _result_rows(sample: Sample) -> Iterator[Row]:
    found, tasks = results(sample), sample.treatment.tasks
    asked: list[tuple[str, object, str, Task | None]] = []
    if "density" in tasks:
        asked.append(("density", sample.density, "g/cm3", "density"))
    if "pump" in tasks:
        asked.append(("pump", found.pump, "", "pump"))
    if "uncap" in tasks:
        asked.append(("open_time", found.open_seconds or None, "s", None))
    asked.append(("lane", found.lane, "", None))
    for result, value, unit, task in asked:
        attempts = [attempt for attempt in sample.attempts if attempt.task == task]
        settled = sample.has_ended or (task is not None and task not in sample.todo)
        yield (
            sample.treatment.name,
            sample.state,
            result,
            _missing(sample, settled) if value is None else value,
            unit,
            value is not None,
            attempts[-1].station if attempts else None,
            len(attempts) if task else None,
            sample.ending.reason if sample.ending else None,
            sample.registration.sampled_at,
            sample.registered_at,
            sample.ended_at,
        )


def _missing(sample: Sample, settled: bool) -> str:
    """A word, because importers read an empty cell as 0."""
    if not settled:
        return "PENDING"
    return "CANCELLED" if sample.ending and sample.ending.state == "cancelled" else "FAILED"


def _trail_rows(sample: Sample) -> Iterator[Row]:
    for step, visit in enumerate(sample.trail, start=1):
        yield step, visit.station, visit.position, visit.arrived, visit.left


def _attempt_rows(sample: Sample) -> Iterator[Row]:
    for attempt in sample.attempts:
        outcome = "failed" if attempt.failure else "done" if attempt.ended else "under_way"
        yield (
            attempt.task,
            attempt.station,
            attempt.started,
            attempt.ended,
            outcome,
            attempt.failure,
        )


RESULTS = Table(
    "results",
    (
        *("name", "state", "result", "value", "unit", "valid", "station", "attempts", "reason"),
        *("sampled_at", "registered_at", "ended_at"),
    ),
    _result_rows,
)
TRAIL = Table("trail", ("step", "station", "position", "arrived", "left"), _trail_rows)
ATTEMPTS = Table(
    "attempts", ("task", "station", "started", "ended", "outcome", "failure"), _attempt_rows
)
