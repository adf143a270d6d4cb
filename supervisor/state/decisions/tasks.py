"""What an operator may decide about a machine's task. It takes effect once that has stopped."""

from supervisor.cell.config import Cell
from supervisor.errors import Flaw, InputError
from supervisor.state.allowed import SAMPLE, require, sample_case
from supervisor.state.cell import CellState
from supervisor.state.cell_events import AlarmRaised
from supervisor.state.event import Event
from supervisor.state.task_events import TaskJudged


def stop(state: CellState, sample_id: str) -> list[Event]:
    """The fault is raised at once, so that the station gets no bottle even if the task ends."""
    if not require(SAMPLE["stop"], case := sample_case(state, sample_id)):
        return []
    message = f"{case.station} was told to stop its work on {sample_id}"
    return [TaskJudged(sample_id, "stop"), AlarmRaised("task_failed", case.station, message)]


def repeat_elsewhere(state: CellState, cell: Cell, sample_id: str) -> list[Event]:
    require(SAMPLE["elsewhere"], sample_case(state, sample_id, cell))
    return [TaskJudged(sample_id, "elsewhere")]


def call_finished(
    state: CellState, cell: Cell, sample_id: str, value: float | None = None
) -> list[Event]:
    """`value` is what the operator has read from the station, if the task measures something."""
    require(SAMPLE["task-finished"], case := sample_case(state, sample_id))
    assert case.sample.work
    task = case.sample.work.task
    result = cell.tasks[task].result
    if value is not None and not (result and result.is_plausible(value)):
        why = f"{task} measures nothing"
        if result:
            why = f"it should be from {result.least:g} to {result.most:g} {result.unit}"
        raise InputError("nothing was recorded", [Flaw(why, field="value", value=f"{value:g}")])
    return [TaskJudged(sample_id, "finished", value)]
