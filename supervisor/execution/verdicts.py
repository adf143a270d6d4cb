"""What the operator's verdict on a task comes to, once its station is known to have stopped."""

from dataclasses import replace

from drivers.protocols import Outcome
from supervisor.cell.config import Cell
from supervisor.execution import outcomes
from supervisor.state.cell_events import AlarmCleared, StationDisabled
from supervisor.state.event import Event
from supervisor.state.operator_events import SentElsewhere
from supervisor.state.sample import Ending, Sample, Work
from supervisor.state.sample_events import TreatmentCut
from supervisor.state.task_events import TaskAbandoned, TaskFailed


def events_of(cell: Cell, sample: Sample, station: str, work: Work, now: float) -> list[Event]:
    if work.verdict == "stop":
        return [TaskFailed(sample.id, station, work.task, "stopped by the operator")]
    if work.verdict == "finished":
        outcome, unheard = Outcome(value=work.value), max(0.0, now - work.really_due)
        ended = outcomes.events_of(
            cell, sample.id, station, work.task, outcome, unheard, vouched=True
        )
        return [*ended, AlarmCleared("task_failed", station)]
    cause = f"{work.task} at {station}: {work.failure or 'did not end'}"
    abandoned = TaskAbandoned(sample.id, station, work.task)
    if work.verdict == "fail" or (sample.ending and work.can_be_given_up):
        ending = sample.ending or Ending("failed", cause)
        cut = TreatmentCut(sample.id, ending.state, ending.reason)
        stays = work.fault_stays or work.verdict == "elsewhere"
        return [replace(abandoned, fault_stays=stays), cut]
    if work.verdict == "elsewhere":
        return [abandoned, StationDisabled(station, cause), SentElsewhere(sample.id, station)]
    return [abandoned]
