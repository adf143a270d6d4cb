"""The rules of the cell, held against the state before every move. No plan is trusted."""

from planner import Leg
from supervisor.cell.config import Cell
from supervisor.cell.course import Course
from supervisor.cell.detours import stopovers
from supervisor.cell.stations import Decapper, Exit, Station
from supervisor.replanning.holds import find_holds
from supervisor.state.cell import CellState
from supervisor.state.sample import Sample, Spot


class NotNowError(Exception):
    """The move may become possible when a task ends."""


class ForbiddenError(Exception):
    """The move breaks a rule, and waiting would not help."""


def admit(cell: Cell, state: CellState, leg: Leg) -> Spot:
    """The position to reserve for this move, if it may begin now."""
    sample = state.samples.get(leg.sample)
    if not sample or sample.has_ended or not sample.at or sample.at.station != leg.source:
        raise ForbiddenError(f"{leg.sample} is not at {leg.source}")
    if state.unverified:
        raise ForbiddenError(state.unverified)
    if state.move or (leg.source, leg.target) not in cell.loaded_seconds:
        raise ForbiddenError(f"the arm cannot carry from {leg.source} to {leg.target}")
    if reason := state.unavailable.get(leg.target):
        raise ForbiddenError(reason)
    if reason := find_holds(cell, state).held.get(sample.id):
        raise ForbiddenError(reason)
    course = cell.course(sample.treatment)
    if sample.work or course.due_step(sample.standing(leg.source)):
        raise NotNowError(f"the task at {leg.source} has not ended")
    target = cell.station[leg.target]
    _keeps_its_own_cap(state, sample, target)
    _follows_treatment(course, sample, target)
    return _free_position(state, sample, target)


def free_holder(state: CellState, decapper: Decapper) -> int | None:
    caps = {sample.cap for sample in state.bottles.values()}
    holders = range(1, decapper.holders + 1)
    return next((n for n in holders if Spot(decapper.name, n) not in caps), None)


def _follows_treatment(course: Course, sample: Sample, target: Station) -> None:
    matrix = sample.treatment.matrix
    if not target.takes_matrix(matrix):
        raise ForbiddenError(f"{target.name} does not take {matrix}")
    if isinstance(target, Exit):
        allowed = not sample.todo and not sample.is_open
    else:
        passes = bool(sample.ending) and target.name in course.passable(bottle_open=sample.is_open)
        if sample.passing and sample.at:
            passes = passes or target.name in stopovers(course, sample.standing(sample.at.station))
        allowed = bool(passes or course.due_step(sample.standing(target.name)))
    if not allowed:
        raise ForbiddenError(f"{target.name} is not next for {sample.id}")


def _keeps_its_own_cap(state: CellState, sample: Sample, target: Station) -> None:
    if not isinstance(target, Decapper):
        return
    if sample.cap and sample.cap.station != target.name:
        raise ForbiddenError(f"the cap of {sample.id} is at {sample.cap.station}")
    if not sample.cap and sample.todo and not free_holder(state, target):
        raise ForbiddenError(f"{target.name} has no free cap holder")


def _free_position(state: CellState, sample: Sample, target: Station) -> Spot:
    if isinstance(target, Exit):
        return Spot(target.name, sample.treatment.lane)
    for position in target.positions_for(sample.treatment.volume):
        if Spot(target.name, position) not in state.taken:
            return Spot(target.name, position)
    # Only the arm frees a position, and this is its next move.
    raise ForbiddenError(f"{target.name} has no free position for {sample.treatment.volume} ml")
