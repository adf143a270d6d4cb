"""A cell file's stations and tasks, in the drivers' terms."""

from drivers.simulated.layout import Fixture, Layout
from drivers.tasks import Result, Task
from supervisor.cell.config import Cell
from supervisor.cell.stations import Decapper, Machine, SizedStation, Station

UNTOLD_SECONDS = 360  # A machine on plain signals is not told how long to work.


def layout_of(cell: Cell) -> Layout:
    fixtures = {station.name: _fixture(cell, station) for station in cell.stations}
    return Layout(fixtures, cell.loaded_seconds, cell.empty_seconds)


def tasks_at(cell: Cell, station: Station) -> dict[str, Task]:
    return {name: _task(cell, name) for name in station.tasks}


def _task(cell: Cell, name: str) -> Task:
    task = cell.tasks[name]
    result = Result(task.result.unit, task.result.least, task.result.most) if task.result else None
    return Task(name, task.code, task.cap, result)


def _fixture(cell: Cell, station: Station) -> Fixture:
    role, tasks = station.role, tasks_at(cell, station)
    if isinstance(station, SizedStation):
        sized = {station.place(n): (volume,) for n, volume in station.volume_at.items()}
        return Fixture(role, sized, tasks)
    if not isinstance(station, Machine):
        return Fixture(role, {station.place(n + 1): () for n in range(station.size)}, tasks)
    chuck = {station.place(1): station.volumes}
    if isinstance(station, Decapper):
        return Fixture(role, chuck, tasks, station.matrices, station.holders, station.seconds)
    return Fixture(role, chuck, tasks, station.matrices, seconds=UNTOLD_SECONDS)
