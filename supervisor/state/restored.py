"""What a bottle's place proves after a restore."""

from supervisor.cell.config import Cell
from supervisor.cell.stations import Decapper, Machine
from supervisor.state.cell import CellState
from supervisor.state.sample import Sample


def may_be_further_on(cell: Cell, state: CellState, sample: Sample) -> bool:
    """Even if it stands as listed, it may have had tasks since the backup that nobody can see.

    That is so if it has a task to begin where it stands, or comes by there again later.
    """
    if state.is_moving(sample):
        return True
    if sample.at is None or sample.in_rack:
        return False
    course, station = cell.course(sample.treatment), cell.station[sample.at.station]
    standing = sample.standing(station.name)
    to_begin = len(list(course.stay(standing))) - bool(sample.work)
    if to_begin > 0 and isinstance(station, Machine) and not isinstance(station, Decapper):
        return True
    routes = cell.routes(sample.treatment, course.on_leaving(standing))
    return sample.passing or any(station.name in s.stations for route in routes for s in route)
