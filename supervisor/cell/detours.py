"""The way from a station that is not to do a bottle's task to one that can."""

from collections.abc import Collection
from dataclasses import replace

import planner
from supervisor.cell.config import Cell
from supervisor.cell.course import Course, Standing
from supervisor.cell.routes import Barred, Routes
from supervisor.cell.tasks import UNCAP
from supervisor.cell.treatment import Treatment


def stopovers(course: Course, standing: Standing) -> list[str]:
    """Where it may stand on the way with nothing done to it: twins are seldom linked."""
    names = [*filter(None, [standing.cap_at]), *course.passable(bottle_open=bool(standing.cap_at))]
    return [name for name in names if not course.due_step(standing.at(name))]


def detours(cell: Cell, treatment: Treatment, standing: Standing, barred: Barred) -> Routes:
    """Its routes. If it is to have its task elsewhere and no link leads there, by one stopover."""
    direct = cell.routes(treatment, standing, barred)
    if direct or not standing.passing:
        return direct
    closed = {name for task, name in barred if task != UNCAP}
    return tuple(
        (planner.Step((name,), 0), *route)
        for name in stopovers(cell.course(treatment), standing)
        if name not in closed and (standing.station, name) in cell.loaded_seconds
        for route in cell.routes(treatment, standing.at(name), barred)
    )


def has_a_twin(cell: Cell, treatment: Treatment, standing: Standing, down: Collection[str]) -> bool:
    """Whether it can be finished without the station that it stands at, or those that are down."""
    avoided = {standing.station, *down} & cell.station.keys()
    barred = frozenset((task, name) for name in avoided for task in cell.station[name].tasks)
    return bool(detours(cell, treatment, replace(standing, passing=True), barred))
