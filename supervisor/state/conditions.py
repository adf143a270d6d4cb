"""The entries of the table in `allowed.py`. A need gives the reason why it is not met, or None."""

from dataclasses import dataclass

from supervisor.cell import detours
from supervisor.cell.config import Cell
from supervisor.state.cell import CellState
from supervisor.state.sample import Sample

MOST_RUNS = 100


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


def runs_in_full(state: CellState) -> bool:
    return state.running and not state.winding_down


def is_stopping(state: CellState) -> bool:
    return not runs_in_full(state)


def can_close_its_bottles(state: CellState) -> str | None:
    if not state.running and any(sample.is_open for sample in state.bottles.values()):
        return "the arm must move to close the open bottles: first start the cell"
    return None


def is_verified(state: CellState) -> str | None:
    return state.unverified and "first confirm that the cell holds just what is listed"


def needs_no_verifying(state: CellState) -> bool:
    return not state.unverified


def is_unlocked(state: CellState) -> str | None:
    return f"{state.lock.holder} has locked the cell" if state.lock else None


def has_no_lock(state: CellState) -> bool:
    return state.lock is None


def is_stopped(state: CellState) -> bool:
    return not state.running


def no_move_in_doubt(state: CellState) -> str | None:
    if state.move and state.move.in_doubt:
        return f"first say where {state.move.sample} is: its move was interrupted"
    return None


def has_a_move_to_answer_for(state: CellState) -> str | None:
    """An answer can be corrected until the cell is started, or its bottle dealt with otherwise."""
    if state.move and state.move.in_doubt:
        return None
    if not (answer := state.answer):
        return "no move is in doubt"
    if answer.found == "gripper":
        return None
    ends = (answer.move.source, answer.move.target)
    present = state.samples.get(answer.sample.id)
    others = [
        state.bottles[spot] for spot in ends if state.bottles.get(spot) not in (None, present)
    ]
    if others or (present and present.at not in ends):
        return f"too much has changed since you said where {answer.sample.id} is"
    return None


def can_be_done_without(case: OfStation) -> str | None:
    if case.name in (case.cell.rack.name, case.cell.exit.name):
        return f"nothing can go on without {case.name}: pause the cell instead"
    return None


def is_in_service(case: OfStation) -> bool:
    return case.name not in case.state.out_of_service and not has_a_leftover_fault(case)


def has_a_leftover_fault(case: OfStation) -> bool:
    """It has failed, and there is no task left there that an operator could judge."""
    sample = case.state.bottle_in(case.name)
    return bool(case.state.alarm("task_failed", case.name)) and not (sample and sample.work)


def owes_a_reset(case: OfStation) -> str | None:
    state, sample = case.state, case.state.bottle_in(case.name)
    work = sample.work if sample else None
    owes = (
        work.verdict and not work.seen_stopped if work else case.name in state.unverified_stations
    )
    if owes and state.alarm("station_silent", case.name):
        return None
    return f"nothing waits for {case.name} to say that it has stopped"


def has_left(sample_id: str) -> str:
    return f"{sample_id} has ended and is no longer in the cell"


def is_active(case: OfSample) -> str | None:
    return None if case.sample.is_active else has_left(case.sample.id)


def is_cut(case: OfSample) -> bool:
    return case.sample.ending is not None


def has_been_loaded(case: OfSample) -> bool:
    return bool(case.sample.trail)


def is_outside(case: OfSample) -> bool:
    return case.sample.at is None


def is_to_be_treated(case: OfSample) -> bool:
    return case.sample.is_waiting


def is_waiting(case: OfSample) -> str | None:
    sample = case.sample
    if sample.is_waiting:
        return None
    if sample.has_ended:
        return f"{sample.id} is {sample.state}"
    return f"{sample.id} has been taken by the arm"


def is_waiting_or_ended(case: OfSample) -> str | None:
    return None if case.sample.has_ended else is_waiting(case)


def was_cancelled_in_time(case: OfSample) -> str | None:
    sample = case.sample
    if sample.is_waiting or (sample.state == "cancelled" and len(sample.trail) <= 1):
        return None
    return f"{sample.id} was not cancelled before the arm had it: run it again once it has ended"


def has_ended(case: OfSample) -> str | None:
    return None if case.sample.has_ended else f"{case.sample.id} has not ended"


def has_runs_left(case: OfSample) -> str | None:
    if len(case.sample.runs) + 1 >= MOST_RUNS:
        return f"{case.sample.id} has had {MOST_RUNS} runs: register it under a new id"
    return None


def is_from_a_backup(case: OfSample) -> str | None:
    """One that was still outside may be found out only when it is asked for."""
    state, sample = case.state, case.sample
    unseen = state.unverified or sample.at is None
    if sample.number <= state.last_restored and unseen and not sample.has_ended:
        return None
    return f"{sample.id} cannot have finished unknown to the supervisor"


def is_worked_on(case: OfSample) -> str | None:
    work = case.sample.work
    if work and not work.timed and not work.failure:
        return None
    return f"no machine is working on {case.sample.id}"


def is_being_stopped(case: OfSample) -> bool:
    return bool(case.sample.work and case.sample.work.verdict == "stop")


def is_loaded(case: OfSample) -> str | None:
    return None if case.sample.at else f"{case.sample.id} has not been loaded: cancel it instead"


def has_a_position(case: OfSample) -> str | None:
    return None if case.sample.at else f"{case.sample.id} has no position yet: load it instead"


def is_not_moving(case: OfSample) -> str | None:
    sample = case.sample
    if case.state.is_moving(sample):
        return f"the arm is moving {sample.id}: halt the cell, then resolve the move as removed"
    return None


def has_a_stuck_task(case: OfSample) -> str | None:
    if case.sample.work and case.station in case.state.faulty:
        return None
    return f"{case.sample.id} has no task that has failed or is overdue"


def is_stuck(case: OfSample) -> str | None:
    """Its task has failed or does not end, or cannot even begin."""
    sample, state = case.sample, case.state
    to_begin = not (sample.served or sample.ending or state.is_moving(sample))
    return None if to_begin and case.station in state.faulty else has_a_stuck_task(case)


def is_known_not_done(case: OfSample) -> str | None:
    work = case.sample.work
    if work and not work.failure and case.state.alarm("station_silent", case.station):
        return f"{case.station} may well have done the task: first make it answer"
    return None


def can_leave_unfinished(case: OfSample) -> str | None:
    sample = case.sample
    if sample.work and not sample.work.can_be_given_up:
        return f"nobody can tell whether {sample.id} is closed: retry, or take it out by hand"
    if sample.cap and sample.cap.station == case.station:
        return f"{sample.id} needs {case.station} to be closed: wait, or take it out by hand"
    return None


def has_a_twin(case: OfSample) -> str | None:
    assert case.cell
    sample, down = case.sample, case.state.unavailable
    if not sample.ending and detours.has_a_twin(
        case.cell, sample.treatment, sample.standing(case.station), down
    ):
        return None
    return f"no other station can take {sample.id} now"
