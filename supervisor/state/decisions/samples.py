"""What an operator may do with one sample."""

from typing import Literal

from supervisor.state import consequences
from supervisor.state.allowed import SAMPLE, require, sample_case
from supervisor.state.cell import CellState
from supervisor.state.event import Event
from supervisor.state.sample import Sample
from supervisor.state.sample_events import SampleEnded, TreatmentCut, UrgencyChanged
from supervisor.state.task_events import TaskJudged


def active(state: CellState, sample_id: str) -> Sample:
    return sample_case(state, sample_id).sample


def cancel(state: CellState, sample_id: str, reason: str) -> list[Event]:
    """The bottle stays in the rack, or goes to the exit, closed, by the shortest way.

    A task that has failed is given up, but only an operator can say that its station is repaired.
    """
    if not require(SAMPLE["cancel"], case := sample_case(state, sample_id)):
        return []
    if case.sample.state != "in_progress":
        return [SampleEnded(sample_id, "cancelled", reason)]
    cut, work = TreatmentCut(sample_id, "cancelled", reason), case.sample.work
    if work and work.failure and work.can_be_given_up and not work.verdict:
        return [cut, TaskJudged(sample_id, "fail", fault_stays=True)]
    return [cut]


def set_urgency(state: CellState, sample_id: str, urgency: int) -> list[Event]:
    require(SAMPLE["urgency"], case := sample_case(state, sample_id))
    return [] if case.sample.urgency == urgency else [UrgencyChanged(sample_id, urgency)]


def remove(state: CellState, sample_id: str) -> list[Event]:
    """Record that the bottle, and its cap, have been taken out by hand."""
    require(SAMPLE["remove"], case := sample_case(state, sample_id))
    return consequences.of_removal(case.sample)


def judge_task(state: CellState, sample_id: str, verdict: Literal["retry", "fail"]) -> list[Event]:
    """Retry or give up a task that has failed, or that its station does not end."""
    require(SAMPLE[verdict], case := sample_case(state, sample_id))
    if case.sample.work:
        return [TaskJudged(sample_id, verdict)]
    return [TreatmentCut(sample_id, "failed", state.faulty[case.station])]
