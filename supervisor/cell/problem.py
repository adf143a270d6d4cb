"""The cell and its treatments in the planner's terms."""

from collections import Counter
from collections.abc import Iterable

from planner import Link, Problem, Sample, Station
from supervisor.cell import stations
from supervisor.cell.config import Cell
from supervisor.cell.course import Standing
from supervisor.cell.routes import Routes, RouteSearch
from supervisor.cell.treatment import Treatment

MOST_ROUTES_CHECKED = 1000


class Terms:
    """Made once for a cell: the live cell is stated as a problem before every move."""

    def __init__(self, cell: Cell) -> None:
        self.cell = cell
        self.stations = tuple(map(_station, cell.stations))
        self.links = tuple(Link(*ends, seconds) for ends, seconds in cell.loaded_seconds.items())


def flow_problem(cell: Cell, treatments: Iterable[Treatment], *, to_check: bool = False) -> Problem:
    """A table read as a flow: one sample a row, named by its code, all at hand at time 0.

    `to_check` adds the routes that are valid, but that the cell would not take.
    """

    def routes(treatment: Treatment) -> Routes:
        start = Standing(cell.rack.name, treatment.all_steps)
        taken = cell.routes(treatment, start)
        if not to_check:
            return taken
        course = cell.course(treatment)
        search = RouteSearch(course, cell.loaded_seconds, cell.exit.name, may_leave_early=True)
        valid = dict.fromkeys((*taken, *search.routes(start, MOST_ROUTES_CHECKED)))
        return tuple(valid)[:MOST_ROUTES_CHECKED]

    terms = Terms(cell)
    samples = tuple(
        Sample(
            treatment.code,
            cell.rack.name,
            cell.exit.name,
            routes(treatment),
            size=treatment.volume,
            urgency=treatment.urgency,
            due=treatment.response_s,
        )
        for treatment in treatments
    )
    return Problem(terms.stations, terms.links, samples, arm_at=cell.rack.name)


def _station(station: stations.Station) -> Station:
    """The rack counts as unlimited: the bottles that do not fit in it wait their turn."""
    if isinstance(station, stations.Shelf):
        return Station(station.name, dict(Counter(station.volume_at.values())))
    if isinstance(station, stations.Decapper):
        return Station(station.name, 1, station.holders)
    return Station(station.name, 1 if isinstance(station, stations.Machine) else None)
