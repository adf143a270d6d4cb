"""The state of the cell as a problem for the planner, taking the move under way as ended."""

import heapq
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

import planner
from supervisor.cell import problem as translate
from supervisor.cell.config import Cell, task_at
from supervisor.cell.treatment import Task
from supervisor.planning.holds import Holds, resting_place
from supervisor.state.cell import CellState
from supervisor.state.sample import Sample, Spot
from supervisor.state.sample_events import tasks_to_close

HORIZON = 100
"""How many of the samples that wait outside the rack are planned for."""
LOADING_SECONDS = 120
"""Allowed for a bottle that has a free position and has not been put there yet."""

Routes = tuple[tuple[planner.Step, ...], ...]


def live_problem(
    cell: Cell, state: CellState, holds: Holds, now: float, *, with_unloaded: bool
) -> planner.Problem:
    """Times count from `now`. Held bottles are left out, and so are the positions they take."""
    samples = [
        _bottle(cell, state, holds, sample, spot, now)
        for sample in state.bottles.values()
        if (spot := resting_place(state, sample)) and spot.station != cell.exit.name
        if sample.id not in holds.held and not sample.has_ended
    ]
    if with_unloaded:
        samples += _unloaded(cell, state, holds, samples)
    arm_at = state.move.target if state.move else state.arm_at
    return planner.Problem(
        tuple(_less_held(station, holds) for station in translate.stations(cell)),
        translate.links(cell),
        tuple(samples),
        arm_at=arm_at.station if arm_at and arm_at.station in cell.station else cell.rack.name,
        arm_free=max(0, _whole((state.move.due if state.move else state.arm_due) - now)),
    )


def _bottle(
    cell: Cell, state: CellState, holds: Holds, sample: Sample, spot: Spot, now: float
) -> planner.Sample:
    """The tasks at its own station become the time at which it is ready; the rest, its routes."""
    station = cell.station[spot.station]
    todo = list(tasks_to_close(sample) if sample.id in holds.doomed else sample.todo)
    cap_at = sample.cap.station if sample.cap else None
    ready = sample.ready_at
    if state.move and state.is_moving(sample):
        ready = max(now, state.move.due)
    while task := task_at(todo, station.kind):
        if sample.work and sample.work.task == task:
            ready = max(now, sample.work.due)
        else:
            ready = max(now, ready) + cell.task_seconds(task, sample.treatment, spot.station)
        todo.remove(task)
        cap_at = spot.station if task == "uncap" else None if task == "recap" else cap_at
    routes = _routes(cell, holds, sample, tuple(todo), cap_at)
    if sample.ending or sample.id in holds.doomed:
        routes += _ways_round(cell, holds, sample, station.kind, routes[0])
    return planner.Sample(
        sample.id,
        spot.station,
        cell.exit.name,
        routes,
        size=sample.treatment.volume,
        urgency=sample.urgency,
        ready=_whole(ready - now),
        cap_at=cap_at,
        started=spot.station != cell.rack.name,
    )


def _routes(
    cell: Cell, holds: Holds, sample: Sample, tasks: tuple[Task, ...], cap_at: str | None = None
) -> Routes:
    def usable(task: Task, station: str) -> bool:
        if task == "recap" and cap_at:
            return station == cap_at
        return not holds.refusal(task, station, sample.treatment.volume)

    return translate.routes(cell, sample.treatment, tasks, usable)


def _ways_round(
    cell: Cell, holds: Holds, sample: Sample, kind: str, direct: tuple[planner.Step, ...]
) -> Routes:
    """A bottle cut short may pass through the station that it was bound for.

    The bottle on its decapper may be waiting for the very place that it takes.
    """
    other: Task = "density" if kind == "pump" else "pump"
    if kind not in ("pump", "densimeter") or other not in sample.treatment.tasks:
        return ()
    stations = cell.stations_for(other, sample.treatment)
    names = tuple(station.name for station in stations if station.name not in holds.blocked)
    return ((planner.Step(names, 0), *direct),) if names else ()


def _unloaded(
    cell: Cell, state: CellState, holds: Holds, inside: list[planner.Sample]
) -> Iterator[planner.Sample]:
    """They are loaded most urgent first and, within one urgency, in the order of the plan."""
    rack = cell.rack
    free = Counter(rack.volume_at.values())
    for spot, sample in state.bottles.items():
        if spot.station == rack.name and not state.is_moving(sample):
            free[sample.treatment.volume] -= 1
    leaving = {sample.size for sample in inside if not sample.started}
    waiting = (s for s in state.samples.values() if s.at is None and not holds.obstacle(s))
    ahead: Counter[tuple[int, int]] = Counter()
    for sample in heapq.nsmallest(HORIZON, waiting, key=lambda s: (s.urgency, s.number)):
        volume = sample.treatment.volume
        if not free[volume] and volume not in leaving:
            continue
        more_urgent = sum(ahead[volume, urgency] for urgency in range(sample.urgency))
        ahead[volume, sample.urgency] += 1
        turn = max(0, more_urgent + 1 - free[volume])
        yield planner.Sample(
            sample.id,
            rack.name,
            cell.exit.name,
            _routes(cell, holds, sample, sample.todo),
            size=volume,
            urgency=sample.urgency,
            ready=0 if turn else LOADING_SECONDS,
            turn=turn,
        )


def _less_held(station: planner.Station, holds: Holds) -> planner.Station:
    """A machine that holds a held bottle is in no route, so only shelves and holders shrink."""
    if not holds.held:
        return station
    if station.holders:
        return replace(station, holders=station.holders - holds.holders[station.name])
    if not isinstance(station.capacity, Mapping):
        return station
    left = {size: n - holds.positions[station.name, size] for size, n in station.capacity.items()}
    return replace(station, capacity=left)


def _whole(seconds: float) -> int:
    """Rounded up, but not for the last digits of a float."""
    return math.ceil(round(seconds, 3))
