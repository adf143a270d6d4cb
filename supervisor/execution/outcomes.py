"""What a station's outcome means for the sample."""

from functools import partial

from drivers.protocols import Outcome
from supervisor.cell import released
from supervisor.cell.config import Cell
from supervisor.state.cell_events import AlarmRaised
from supervisor.state.event import Event
from supervisor.state.sample import Measurement
from supervisor.state.task_events import TaskEnded, TaskFailed


def events_of(
    cell: Cell,
    sample: str,
    station: str,
    task: str,
    outcome: Outcome,
    unheard: float = 0.0,
    *,
    vouched: bool = False,
) -> list[Event]:
    if outcome.failure:
        failed = TaskFailed(sample, station, task, outcome.failure)
        message = f"{station} failed on {sample}: {outcome.failure}"
        return [failed, AlarmRaised("task_failed", station, message)]
    result, value = cell.tasks[task].result, outcome.value
    ended = partial(TaskEnded, sample, station, task, unheard=round(unheard, 3), vouched=vouched)
    if result is None:
        return [ended()]
    if value is not None and result.is_plausible(value):
        return [ended(Measurement(task, value, result.unit, valid=True))]
    invalid = ended(Measurement(task, None, result.unit, valid=False))
    if value is None:
        message = f"{station} gave no valid {task} for {sample}"
        kind = released.NO_RESULT_ALARMS.get(task)
        return [invalid, AlarmRaised(kind or "no_result", sample, message)]
    message = (
        f"{station} gave {value:g} {result.unit} as the {task} of {sample}, "
        f"outside {result.least:g} to {result.most:g}"
    )
    return [invalid, AlarmRaised("implausible_result", sample, message)]
