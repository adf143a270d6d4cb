"""What an operator may do with one sample."""

from supervisor.errors import ConflictError
from supervisor.state import consequences
from supervisor.state.cell import CellState
from supervisor.state.event import Event
from supervisor.state.sample import Sample, Verdict
from supervisor.state.sample_events import SampleEnded, TreatmentCut, UrgencyChanged
from supervisor.state.task_events import TaskJudged


def active(state: CellState, sample_id: str) -> Sample:
    if sample_id not in state.samples:
        raise ConflictError(f"{sample_id} has ended and is no longer in the cell")
    return state.samples[sample_id]


def cancel(state: CellState, sample_id: str, reason: str) -> list[Event]:
    """The bottle stays in the rack, or goes to the exit, closed, by the shortest way."""
    sample = active(state, sample_id)
    if sample.ending:
        return []
    if sample.state != "in_progress":
        return [SampleEnded(sample_id, "cancelled", reason)]
    cut = TreatmentCut(sample_id, "cancelled", reason)
    if sample.work and sample.work.failure and sample.work.can_be_given_up:
        return [cut, TaskJudged(sample_id, "fail")]
    return [cut]


def set_urgency(state: CellState, sample_id: str, urgency: int) -> list[Event]:
    sample = active(state, sample_id)
    return [] if sample.urgency == urgency else [UrgencyChanged(sample_id, urgency)]


def remove(state: CellState, sample_id: str) -> list[Event]:
    """Record that the bottle, and its cap, have been taken out by hand."""
    sample = active(state, sample_id)
    if sample.at is None:
        raise ConflictError(f"{sample_id} has not been loaded: cancel it instead")
    if state.is_moving(sample):
        raise ConflictError(
            f"the arm is moving {sample_id}: halt the cell, then resolve the move as removed"
        )
    return consequences.of_removal(sample)


def judge_task(state: CellState, sample_id: str, verdict: Verdict) -> list[Event]:
    """Retry or give up a task that has failed, or that its station does not end."""
    sample = active(state, sample_id)
    station = sample.at.station if sample.at else ""
    if station not in state.faulty or not sample.work:
        raise ConflictError(f"{sample_id} has no task that has failed or is overdue")
    if verdict == "retry" and not sample.work.failure and state.alarm("station_silent", station):
        raise ConflictError(f"{station} may well have done the task: first make it answer")
    if verdict == "fail" and not sample.work.can_be_given_up:
        raise ConflictError(
            f"nobody can tell whether {sample_id} is closed: retry, or take it out by hand"
        )
    return [TaskJudged(sample_id, verdict)]
