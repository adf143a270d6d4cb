"""What follows at once when a bottle comes to rest."""

from supervisor.cell.config import Cell
from supervisor.state.cell_events import AlarmRaised
from supervisor.state.event import Event
from supervisor.state.sample import Ending, Sample, Spot
from supervisor.state.sample_events import BottleRemoved, SampleEnded
from supervisor.state.task_events import TaskStarted


def of_arrival(cell: Cell, sample: Sample, spot: Spot) -> list[Event]:
    """Cooling begins, or the sample ends. A machine's task waits for its station's driver."""
    kind = cell.station[spot.station].kind
    ending = sample.ending
    if kind == "cooler" and "cool" in sample.todo:
        return [TaskStarted(sample.id, spot.station, "cool", sample.treatment.cool_s)]
    if kind == "rack" and ending:
        return [SampleEnded(sample.id, ending.state, ending.reason)]
    if kind != "exit":
        return []
    if not ending:
        return [SampleEnded(sample.id, "done", None, spot.position, sample.density)]
    ended = SampleEnded(sample.id, ending.state, ending.reason, spot.position, sample.density)
    if ending.state == "cancelled":
        return [ended]
    message = f"{sample.id} is closed in lane {spot.position}, not finished: {ending.reason}"
    return [ended, AlarmRaised("sample_failed", sample.id, message)]


def of_removal(sample: Sample) -> list[Event]:
    """A bottle taken out by hand fails, unless it was cancelled."""
    if sample.has_ended:
        return [BottleRemoved(sample.id)]
    ending = sample.ending or Ending("failed", "taken out by hand")
    ended = SampleEnded(sample.id, ending.state, ending.reason, density=sample.density)
    return [BottleRemoved(sample.id), ended]
