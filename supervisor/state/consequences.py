"""What follows at once when a bottle comes to rest."""

from supervisor.cell.config import Cell
from supervisor.cell.stations import Exit, Rack, Shelf
from supervisor.state.cell_events import AlarmRaised
from supervisor.state.event import Event
from supervisor.state.sample import Ending, Sample, Spot
from supervisor.state.sample_events import BottleRemoved, SampleEnded
from supervisor.state.task_events import TaskStarted


def of_arrival(cell: Cell, sample: Sample, spot: Spot) -> list[Event]:
    """A timed task begins, or the sample ends. A machine's task waits for its station's driver."""
    station, ending = cell.station[spot.station], sample.ending
    if isinstance(station, Shelf):
        return timed_start(cell, sample, spot.station)
    if isinstance(station, Rack) and ending:
        return [SampleEnded(sample.id, ending.state, ending.reason)]
    if not isinstance(station, Exit):
        return []
    if not ending:
        return [SampleEnded(sample.id, "done", None, spot.position, sample.measurements)]
    ended = SampleEnded(sample.id, ending.state, ending.reason, spot.position, sample.measurements)
    if ending.state == "cancelled":
        return [ended]
    message = f"{sample.id} is closed in lane {spot.position}, not finished: {ending.reason}"
    return [ended, AlarmRaised("sample_failed", sample.id, message)]


def timed_start(cell: Cell, sample: Sample, shelf: str) -> list[Event]:
    """The start of the step that is due on this shelf, if there is one."""
    step = cell.course(sample.treatment).due_step(sample.standing(shelf))
    if step is None:
        return []
    return [
        TaskStarted(sample.id, shelf, step.task, step.seconds, timed=True, longest=step.longest)
    ]


def of_removal(sample: Sample) -> list[Event]:
    """A bottle taken out by hand fails, unless it was cancelled."""
    if sample.has_ended:
        return [BottleRemoved(sample.id)]
    ending = sample.ending or Ending("failed", "taken out by hand")
    ended = SampleEnded(sample.id, ending.state, ending.reason, measurements=sample.measurements)
    return [BottleRemoved(sample.id), ended]
