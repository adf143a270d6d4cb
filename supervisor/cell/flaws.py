"""Why a cell cannot carry a treatment out."""

from collections.abc import Iterator, Sequence
from itertools import permutations

from supervisor.cell import released
from supervisor.cell.course import Course, Standing
from supervisor.cell.routes import Links, RouteSearch
from supervisor.cell.stations import Decapper, Exit, Rack, Station
from supervisor.cell.steps import Step
from supervisor.cell.tasks import CAP_TASKS, UNCAP
from supervisor.errors import Flaw


def find_flaws(
    stations: Sequence[Station], links: Links, rack: Rack, way_out: Exit, course: Course
) -> list[Flaw]:
    treatment = course.treatment
    found = [*_station_flaws(stations, rack, course)]
    if not found and (missing := _missing_link(links, rack, way_out, course)):
        found.append(("steps" if treatment.steps else "code", missing))
    if treatment.lane > way_out.lanes:
        found.append(("lane", f"the exit has lanes 1 to {way_out.lanes}"))
    return [Flaw(text, field=field, value=str(getattr(treatment, field))) for field, text in found]


def _station_flaws(
    stations: Sequence[Station], rack: Rack, course: Course
) -> Iterator[tuple[str, str]]:
    """Each a column and a message."""
    treatment = course.treatment
    volume, steps = treatment.volume, treatment.all_steps
    if not steps:
        yield "code", "the treatment has no task: give it steps, or the time of a task"
    if not rack.positions_for(volume):
        yield "bottle", f"the rack has no position for {volume} ml"
        return
    if of_columns := list(released.column_flaws(treatment, stations)):
        yield from of_columns
        return
    unplaced = [step for step in steps if not course.stations_for(step.task)]
    for step in unplaced:
        cause = _why_no_station(stations, step, volume, treatment.matrix)
        if treatment.steps:
            yield "steps", f"step '{step}': {cause}"
        else:
            yield released.TIME_COLUMNS[step.task], cause
    if not unplaced and course.must_open(steps) and not course.stations_for(UNCAP):
        has_one = any(isinstance(station, Decapper) for station in stations)
        step = next(step for step in steps if course.must_open((step,)))
        cause = f"no decapper takes {volume} ml" if has_one else "the cell has no decapper"
        yield (
            "bottle",
            f"step '{step}' needs the cap off, and {cause}" if treatment.steps else cause,
        )


def _why_no_station(stations: Sequence[Station], step: Step, volume: int, matrix: str) -> str:
    offering = [station for station in stations if step.task in station.tasks]
    if not offering:
        offered = dict.fromkeys(t for s in stations for t in s.tasks if t not in CAP_TASKS)
        return f"no station offers {step.task}; the cell's tasks are {', '.join(offered)}"
    fits = any(station.positions_for(volume) for station in offering)
    what = f"the matrix {matrix} in {volume} ml" if fits else f"{volume} ml"
    which = f" for {step.task}" if offering[0].kind == offering[0].role else ""
    return f"no {offering[0].kind}{which} takes {what}"


def _missing_link(links: Links, rack: Rack, way_out: Exit, course: Course) -> str | None:
    """The first that the written order lacks, if no order has all of its links."""
    start = Standing(rack.name, course.treatment.all_steps)
    if RouteSearch(course, links, way_out.name).routes(start, 1):
        return None
    every_link = set(permutations({*course.fitting, rack.name, way_out.name}, 2))
    for route in RouteSearch(course, every_link, way_out.name).routes(start, 1):
        reached = [rack.name]
        for targets in (*(step.stations for step in route), (way_out.name,)):
            onward = [b for b in targets if any((a, b) in links for a in reached)]
            if not onward:
                return f"there is no link from {' or '.join(reached)} to {' or '.join(targets)}"
            reached = onward
    return "no links lead from a decapper through these steps and back to the same decapper"
