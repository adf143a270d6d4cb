"""The cell and its treatments in the planner's terms."""

from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

from planner import Link, Problem, Sample, Station, Step
from supervisor.cell import stations
from supervisor.cell.config import Cell
from supervisor.cell.treatment import Task, Treatment

Routes = tuple[tuple[Step, ...], ...]
Barred = frozenset[tuple[Task, str]]
"""Tasks that must not be planned at a station, each with that station."""


class Terms:
    """Made once for a cell: the live cell is stated as a problem before every move."""

    def __init__(self, cell: Cell) -> None:
        self.cell = cell
        self.stations = tuple(map(_station, cell.stations))
        self.links = tuple(Link(*ends, seconds) for ends, seconds in cell.loaded_seconds.items())
        self.routes = lru_cache(maxsize=1024)(self._routes)

    def _routes(
        self, treatment: Treatment, tasks: tuple[Task, ...], barred: Barred = frozenset()
    ) -> Routes:
        """The tasks as steps: pump before density and, where there are both, the other way."""
        steps = {task: self._step(treatment, task, barred) for task in tasks}
        first = tuple(steps.values())
        if "pump" not in steps or "density" not in steps:
            return (first,)
        steps["pump"], steps["density"] = steps["density"], steps["pump"]
        return first, tuple(steps.values())

    def _step(self, treatment: Treatment, task: Task, barred: Barred) -> Step:
        able = (station.name for station in self.cell.stations_for(task, treatment))
        names = tuple(name for name in able if (task, name) not in barred)
        usual = f"pump{treatment.pump}"
        return Step(
            names,
            # One step has one time, so of unlike decappers the slowest is planned for.
            max(self.cell.task_seconds(task, treatment, name) for name in names),
            cap="off" if task == "uncap" else "on" if task == "recap" else None,
            usual=usual if usual in names else None,
        )


def flow_problem(cell: Cell, treatments: Iterable[Treatment]) -> Problem:
    """A table read as a flow: one sample a row, named by its code, all at hand at time 0."""
    terms = Terms(cell)
    samples = tuple(
        Sample(
            treatment.code,
            cell.rack.name,
            cell.exit.name,
            terms.routes(treatment, treatment.tasks),
            size=treatment.volume,
            urgency=treatment.urgency,
        )
        for treatment in treatments
    )
    return Problem(terms.stations, terms.links, samples, arm_at=cell.rack.name)


def _station(station: stations.Station) -> Station:
    """The rack counts as unlimited: the bottles that do not fit in it wait their turn."""
    if isinstance(station, stations.Shelf) and station.kind == "cooler":
        return Station(station.name, dict(Counter(station.volume_at.values())))
    if isinstance(station, stations.Decapper):
        return Station(station.name, 1, station.holders)
    return Station(station.name, 1 if isinstance(station, stations.Machine) else None)
