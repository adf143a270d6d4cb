"""The cell and its treatments in the planner's terms."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from planner.problem import Link, Problem, Sample, Station, Step
from supervisor.cell.config import Cell
from supervisor.cell.stations import Decapper, Machine, Shelf
from supervisor.cell.treatment import Task, Treatment


def flow_problem(cell: Cell, treatments: Iterable[Treatment]) -> Problem:
    """A table read as a flow: one sample a row, named by its code, all at hand at time 0."""
    samples = tuple(
        Sample(
            treatment.code,
            cell.rack.name,
            cell.exit.name,
            routes(cell, treatment, treatment.tasks),
            size=treatment.volume,
            urgency=treatment.urgency,
        )
        for treatment in treatments
    )
    return Problem(stations(cell), links(cell), samples, arm_at=cell.rack.name)


def stations(cell: Cell) -> tuple[Station, ...]:
    """The rack counts as unlimited: the bottles that do not fit in it wait their turn."""
    listed = []
    for station in cell.stations:
        if isinstance(station, Shelf) and station.kind == "cooler":
            listed.append(Station(station.name, dict(Counter(station.volume_at.values()))))
        elif isinstance(station, Decapper):
            listed.append(Station(station.name, 1, station.holders))
        else:
            listed.append(Station(station.name, 1 if isinstance(station, Machine) else None))
    return tuple(listed)


def links(cell: Cell) -> tuple[Link, ...]:
    return tuple(Link(*ends, seconds) for ends, seconds in cell.loaded_seconds.items())


def routes(
    cell: Cell,
    treatment: Treatment,
    tasks: Sequence[Task],
    usable: Callable[[Task, str], bool] = lambda task, station: True,
) -> tuple[tuple[Step, ...], ...]:
    """The tasks as steps: pump before density and, where there are both, density before pump."""

    def step(task: Task) -> Step:
        names = tuple(s.name for s in cell.stations_for(task, treatment) if usable(task, s.name))
        usual = f"pump{treatment.pump}"
        return Step(
            names,
            # One step has one time, so of unlike decappers the slowest is planned for.
            max(cell.task_seconds(task, treatment, name) for name in names),
            cap="off" if task == "uncap" else "on" if task == "recap" else None,
            usual=usual if usual in names else None,
        )

    steps = {task: step(task) for task in tasks}
    first = tuple(steps.values())
    if "pump" not in steps or "density" not in steps:
        return (first,)
    steps["pump"], steps["density"] = steps["density"], steps["pump"]
    return first, tuple(steps.values())
