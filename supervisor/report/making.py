"""From the stored runs and faults to a report."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from statistics import fmean, median
from typing import Any, NamedTuple, TypeVar

from sqlalchemy import ColumnElement, Connection, func, select

from supervisor.cell.config import Cell
from supervisor.report import figures
from supervisor.store import schema
from supervisor.store.past_faults import Fault, faults_between

Key = TypeVar("Key", int, str, date)

ARM = "arm"
SLOWEST_MOVE = 3
"""Times the longest link, and a minute. A move that took longer stood still, and was no work."""
_RUNS, _MOVES = schema.runs.c, schema.run_moves.c


class Run(NamedTuple):
    """The fields of a database row take ten times as long to read."""

    state: str
    urgency: int
    production_unit: str
    late: bool
    simulated: bool
    registered: float
    started: float | None
    ended: float
    open_waits: int
    open_wait_total: float
    open_wait_max: float


@dataclass(frozen=True, slots=True)
class Asked:
    cell: Cell
    since: datetime | None = None
    before: datetime | None = None
    speed: float = 1
    """Times are by the wall clock, by which a simulated arm is faster than its cell file says."""
    standing_faults: Sequence[Fault] = ()

    @property
    def span(self) -> tuple[float, float]:
        since, before = self.since, self.before
        return since.timestamp() if since else -math.inf, before.timestamp() if before else math.inf

    @property
    def ended_then(self) -> ColumnElement[bool]:
        since, before = self.span
        return (_RUNS.ended >= since) & (_RUNS.ended < before)


def make_report(connection: Connection, asked: Asked) -> figures.Report:
    lab = asked.cell.lab
    query = select(*(_RUNS[name] for name in Run._fields)).where(asked.ended_then)
    runs = [*map(Run._make, connection.execute(query))]
    working = _covered((run.started, run.ended) for run in runs if run.started is not None)
    arm, stations = _use(connection, asked, working)
    uses = {ARM: arm.use} | {station.station: station.use for station in stations}
    days = _grouped(runs, lambda run: datetime.fromtimestamp(run.ended, lab.tzinfo).date())
    return figures.Report(
        **_outcomes(runs),
        since=asked.since,
        before=asked.before,
        zone=lab.zone or "UTC",
        simulated=any(run.simulated for run in runs),
        days=[figures.Day(day=day, **outcomes) for day, outcomes in days],
        by_urgency=[
            figures.OfUrgency(urgency=urgency, **outcomes)
            for urgency, outcomes in _grouped(runs, lambda run: run.urgency)
        ],
        by_production_unit=[
            figures.OfProductionUnit(production_unit=unit, **outcomes)
            for unit, outcomes in _grouped(runs, lambda run: run.production_unit)
        ],
        working_seconds=_rounded(working),
        arm=arm,
        stations=stations,
        bottleneck=max(uses, key=uses.__getitem__) if any(uses.values()) else None,
        faults=_faults(connection, asked),
        open_waits=_open_waits(runs),
    )


def _grouped(runs: Sequence[Run], key: Callable[[Run], Key]) -> list[tuple[Key, dict[str, Any]]]:
    groups: defaultdict[Key, list[Run]] = defaultdict(list)
    for run in runs:
        groups[key(run)].append(run)
    return [(name, _outcomes(groups[name])) for name in sorted(groups)]


def _outcomes(runs: Sequence[Run]) -> dict[str, Any]:
    states = [run.state for run in runs]
    times = sorted(max(run.ended - run.registered, 0) for run in runs if run.state == "done")
    measures: dict[str, Callable[[list[float]], float]] = {
        "turnaround_mean": fmean,
        "turnaround_median": median,
        "turnaround_p90": lambda ranked: ranked[math.ceil(9 * len(ranked) / 10) - 1],
        "turnaround_max": max,
    }
    return {
        **{state: states.count(state) for state in ("done", "failed", "cancelled")},
        "late": sum(run.late for run in runs),
        **{name: _rounded(measure(times)) if times else None for name, measure in measures.items()},
    }


def _use(
    connection: Connection, asked: Asked, working: float
) -> tuple[figures.ArmUse, list[figures.StationUse]]:
    cell, ways = asked.cell, _ways(connection, asked)

    def share(seconds: float) -> float:
        return round(min(seconds / working, 1), 4) if working else 0

    loaded = sum(way.carried for way in ways)
    empty = (
        sum(w.moves * cell.empty_seconds.get((w.before, w.source), 0) for w in ways) / asked.speed
    )
    arm = figures.ArmUse(
        moves=sum(way.moves for way in ways),
        loaded_seconds=_rounded(loaded),
        empty_seconds=_rounded(empty),
        use=share(loaded + empty),
    )
    # A station that has left the cell file since is still shown, as one of a single position.
    sizes = {station.name: station.size for station in cell.stations if station.tasks}
    sizes |= {way.target: 1 for way in ways if way.worked and way.target not in sizes}
    stations = []
    for name, size in sizes.items():
        there = [way for way in ways if way.target == name]
        worked = sum(way.worked for way in there)
        stations.append(
            figures.StationUse(
                station=name,
                positions=size,
                bottles=sum(way.moves for way in there),
                task_seconds=_rounded(worked),
                held_seconds=_rounded(sum(way.held for way in there)),
                use=share(worked / size),
            )
        )
    return arm, stations


def _ways(connection: Connection, asked: Asked) -> Sequence[Any]:
    """The moves, summed by where the arm was before each, its source and its target."""
    longest = (SLOWEST_MOVE * max(asked.cell.loaded_seconds.values()) + 60) / asked.speed
    moves = (
        select(
            schema.run_moves, func.lag(_MOVES.target).over(order_by=_MOVES.picked).label("before")
        )
        .join(schema.runs, _RUNS.number == _MOVES.number)
        .where(asked.ended_then)
        .subquery()
        .c
    )
    way = moves.before, moves.source, moves.target
    sums = (
        func.count().label("moves"),
        func.sum(func.min(moves.carried, longest)).label("carried"),
        func.sum(moves.held).label("held"),
        func.sum(moves.worked).label("worked"),
    )
    return connection.execute(select(*way, *sums).group_by(*way)).all()


def _faults(connection: Connection, asked: Asked) -> figures.Faults:
    since, before = asked.span
    spans: defaultdict[tuple[str, str], list[tuple[float, float]]] = defaultdict(list)
    for fault in (*faults_between(connection, since, before), *asked.standing_faults):
        if fault.cleared > since and fault.raised < before:
            span = max(fault.raised, since), min(fault.cleared, before)
            spans[fault.kind, fault.subject].append(span)
    causes = [
        figures.FaultCause(kind=kind, subject=subject, count=len(s), seconds=_rounded(_covered(s)))
        for (kind, subject), s in spans.items()
    ]
    return figures.Faults(
        count=sum(cause.count for cause in causes),
        seconds=_rounded(_covered(span for each in spans.values() for span in each)),
        causes=sorted(causes, key=lambda cause: -cause.seconds),
    )


def _open_waits(runs: Sequence[Run]) -> figures.OpenWaits:
    count, total = sum(run.open_waits for run in runs), sum(run.open_wait_total for run in runs)
    return figures.OpenWaits(
        count=count,
        seconds=_rounded(total),
        mean=_rounded(total / count) if count else None,
        longest=_rounded(max(run.open_wait_max for run in runs)) if count else None,
    )


def _covered(spans: Iterable[tuple[float, float]]) -> float:
    """Time that is in several spans counts once."""
    total, reached = 0.0, -math.inf
    for start, end in sorted(spans):
        total += max(end - max(start, reached), 0)
        reached = max(reached, end)
    return total


def _rounded(seconds: float) -> float:
    return round(seconds, 3)
