"""What an operator may do with the cell and its stations."""

from supervisor.cell.config import Cell
from supervisor.errors import ConflictError, NotFoundError
from supervisor.state import consequences
from supervisor.state.allowed import CELL, STATION, require, station_case
from supervisor.state.cell import CellState, Found
from supervisor.state.cell_events import (
    AlarmAcknowledged,
    AlarmCleared,
    CellPaused,
    CellStarted,
    StationDisabled,
    StationEnabled,
)
from supervisor.state.conditions import has_a_leftover_fault
from supervisor.state.event import Event
from supervisor.state.move_events import MoveResolved
from supervisor.state.operator_events import (
    AnswerWithdrawn,
    CellLocked,
    CellUnlocked,
    WindDownStarted,
)


def start(state: CellState) -> list[Event]:
    """It also calls a wind-down off."""
    return [CellStarted()] if require(CELL["start"], state) else []


def pause(state: CellState) -> list[Event]:
    return [CellPaused()] if require(CELL["pause"], state) else []


def wind_down(state: CellState) -> list[Event]:
    return [WindDownStarted()] if require(CELL["wind-down"], state) else []


def lock(state: CellState, holder: str) -> list[Event]:
    """A running cell is paused. While it is locked, no task starts."""
    require(CELL["lock"], state)
    return [*pause(state), CellLocked(holder)]


def unlock(state: CellState, token: str, *, is_admin: bool = False) -> list[Event]:
    if not require(CELL["unlock"], state) or not (held := state.lock):
        return []
    if token != held.token and not is_admin:
        raise ConflictError(f"only {held.holder}, or an admin, can unlock the cell")
    return [CellUnlocked(held.holder)]


def resolve(state: CellState, cell: Cell, found: Found) -> list[Event]:
    """Nothing moves yet: what is left of the move is done at the next start.

    Until then, another answer takes the place of this one.
    """
    require(CELL["resolve"], state)
    events: list[Event] = []
    if (move := state.move) and move.in_doubt:
        sample = state.samples[move.sample]
    else:
        assert state.answer
        if state.answer.found == found:
            return []
        move = state.answer.move
        in_lane = state.answer.found == "target" and move.target.station == cell.exit.name
        withdrawn = AnswerWithdrawn(move.sample, move.target.position if in_lane else None)
        sample = withdrawn.sample_as_it_was(state)
        events.append(withdrawn)
    events.append(MoveResolved(sample.id, found))
    if found == "removed":
        events += consequences.of_removal(sample)
    elif found != "gripper":
        spot = move.source if found == "source" else move.target
        events += consequences.of_arrival(cell, sample, spot)
    return events


def disable_station(state: CellState, cell: Cell, station: str, reason: str) -> list[Event]:
    """It gets no further bottle. The one that is in it, or on its way, is still treated."""
    require(STATION["disable"], station_case(state, cell, station))
    same = state.out_of_service.get(station) == reason
    return [] if same else [StationDisabled(station, reason)]


def enable_station(state: CellState, cell: Cell, station: str) -> list[Event]:
    """It also says that a fault which has outlasted its task is repaired."""
    if not require(STATION["enable"], case := station_case(state, cell, station)):
        return []
    repaired = [AlarmCleared("task_failed", station)] if has_a_leftover_fault(case) else []
    return [*repaired, StationEnabled(station)]


def acknowledge(state: CellState, alarm_id: int) -> list[Event]:
    alarm = next((alarm for alarm in state.alarms if alarm.id == alarm_id), None)
    if alarm is None:
        raise NotFoundError(f"alarm {alarm_id} does not stand")
    return [] if alarm.acknowledged else [AlarmAcknowledged(alarm_id)]
