"""Samples as rows: their results, their trails and their attempts."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from supervisor.api.views.released import ROWS_OF_STATIONS
from supervisor.api.views.sample import results
from supervisor.cell.config import Cell
from supervisor.cell.released import TASKS
from supervisor.cell.tasks import UNCAP
from supervisor.files.spreadsheet import csv_line
from supervisor.state.sample import Attempt, Sample

Row = tuple[object, ...]


@dataclass(frozen=True, slots=True)
class Table:
    """Each row starts with the sample's id and type, and ends with whether it is simulated."""

    name: str
    columns: tuple[str, ...]
    rows: Callable[[Sample, Cell], Iterator[Row]]

    @property
    def heading(self) -> str:
        return csv_line(("id", "type", *self.columns, "simulated"))

    def lines(self, sample: Sample, cell: Cell) -> str:
        return "".join(
            csv_line(map(_written, (sample.id, sample.treatment.code, *row, sample.simulated)))
            for row in self.rows(sample, cell)
        )


def _written(value: object) -> object:
    if isinstance(value, bool):
        return "true" if value else "false"
    return value.isoformat(timespec="seconds") if isinstance(value, datetime) else value


class _Result(NamedTuple):
    name: str
    value: object
    unit: str = ""
    settled: bool = False
    attempts: Sequence[Attempt] | None = None


def _result_rows(sample: Sample, cell: Cell) -> Iterator[Row]:
    for name, value, unit, settled, attempts in _results(sample, cell):
        yield (
            sample.treatment.name,
            sample.state,
            name,
            _missing(sample, settled or sample.has_ended) if value is None else value,
            unit,
            value is not None,
            attempts[-1].station if attempts else None,
            None if attempts is None else len(attempts),
            sample.ending.reason if sample.ending else None,
            sample.registration.sampled_at,
            sample.registered_at,
            sample.ended_at,
        )


def _results(sample: Sample, cell: Cell) -> Iterator[_Result]:
    """A task that comes again has a row for each time, in order."""
    found, steps = results(sample), sample.treatment.all_steps
    # The cell file may have lost a task since.
    tasks = TASKS | cell.tasks
    units = {name: task.result.unit for name, task in tasks.items() if task.result}
    units |= {measurement.task: measurement.unit for measurement in sample.measurements}
    asked, left = Counter(s.task for s in steps), Counter(s.task for s in sample.todo)
    seen: Counter[str] = Counter()
    measuring = [step.task for step in steps if step.task in units]
    for task in (*measuring, *(s.task for s in steps if s.task in ROWS_OF_STATIONS)):
        turn = seen[task]
        seen[task] += 1
        attempts = _attempts_of(sample, task, turn)
        settled = turn < asked[task] - left[task]
        if task in units:
            values = [m.value for m in sample.measurements if m.task == task][turn:]
            yield _Result(task, values[0] if values else None, units[task], settled, attempts)
        else:
            station = next((a.station for a in attempts if a.ended and not a.failure), None)
            yield _Result(task, station, "", settled, attempts)
    opens = any(tasks[step.task].cap == "off" for step in steps if step.task in tasks)
    if opens or any(attempt.task == UNCAP for attempt in sample.attempts):
        yield _Result("open_time", found.open_seconds or None, "s")
    for window in found.missed_windows:
        yield _Result(f"missed_window:{window.task}", window.seconds, "s")
    for wait in found.long_open_waits:
        yield _Result(f"long_open_wait:{wait.station}", wait.seconds, "s")
    yield _Result("lane", found.lane)


def _attempts_of(sample: Sample, task: str, turn: int) -> list[Attempt]:
    """Those that follow `turn` good ones, up to the next good one."""
    found, done = [], 0
    for attempt in (attempt for attempt in sample.attempts if attempt.task == task):
        found += [attempt] if done == turn else []
        done += bool(attempt.ended and not attempt.failure)
    return found


def _missing(sample: Sample, settled: bool) -> str:
    """A word, because importers read an empty cell as 0."""
    if not settled:
        return "PENDING"
    if sample.results_lost and not sample.ending:
        return "UNKNOWN"
    return "CANCELLED" if sample.ending and sample.ending.state == "cancelled" else "FAILED"


def _trail_rows(sample: Sample, _: Cell) -> Iterator[Row]:
    for step, visit in enumerate(sample.trail, start=1):
        yield step, visit.station, visit.position, visit.arrived, visit.left


def _attempt_rows(sample: Sample, _: Cell) -> Iterator[Row]:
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
