"""The entries of the table in `allowed.py`. A need gives the reason why it is not met, or None."""

from dataclasses import dataclass

from supervisor.cell.config import Cell
from supervisor.state.cell import CellState
from supervisor.state.sample import Sample


@dataclass(frozen=True, slots=True)
class OfStation:
    state: CellState
    name: str
    cell: Cell


@dataclass(frozen=True, slots=True)
class OfSample:
    state: CellState
    sample: Sample
    """It need not be active."""
    cell: Cell | None = None
    """May be left out for an action whose needs do not look at it."""

    @property
    def station(self) -> str:
        return self.sample.at.station if self.sample.at else ""


def runs(state: CellState) -> bool:
    return state.running


def is_stopped(state: CellState) -> bool:
    return not state.running


def no_move_in_doubt(state: CellState) -> str | None:
    if state.move and state.move.in_doubt:
        return f"first say where {state.move.sample} is: its move was interrupted"
    return None


def has_a_move_to_answer_for(state: CellState) -> str | None:
    return None if state.move and state.move.in_doubt else "no move is in doubt"


def can_be_done_without(case: OfStation) -> str | None:
    if case.name in (case.cell.rack.name, case.cell.exit.name):
        return f"nothing can go on without {case.name}: pause the cell instead"
    return None


def is_in_service(case: OfStation) -> bool:
    return case.name not in case.state.out_of_service


def has_left(sample_id: str) -> str:
    return f"{sample_id} has ended and is no longer in the cell"


def is_active(case: OfSample) -> str | None:
    return None if case.sample.is_active else has_left(case.sample.id)


def is_cut(case: OfSample) -> bool:
    return case.sample.ending is not None


def is_loaded(case: OfSample) -> str | None:
    return None if case.sample.at else f"{case.sample.id} has not been loaded: cancel it instead"


def is_not_moving(case: OfSample) -> str | None:
    sample = case.sample
    if case.state.is_moving(sample):
        return f"the arm is moving {sample.id}: halt the cell, then resolve the move as removed"
    return None


def has_a_stuck_task(case: OfSample) -> str | None:
    if case.sample.work and case.station in case.state.faulty:
        return None
    return f"{case.sample.id} has no task that has failed or is overdue"


def is_known_not_done(case: OfSample) -> str | None:
    work = case.sample.work
    if work and not work.failure and case.state.alarm("station_silent", case.station):
        return f"{case.station} may well have done the task: first make it answer"
    return None


def can_leave_unfinished(case: OfSample) -> str | None:
    sample = case.sample
    if sample.work and not sample.work.can_be_given_up:
        return f"nobody can tell whether {sample.id} is closed: retry, or take it out by hand"
    return None
