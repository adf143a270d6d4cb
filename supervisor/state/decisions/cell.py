"""What an operator may do with the cell and its stations."""

from supervisor.cell.config import Cell
from supervisor.errors import ConflictError, NotFoundError
from supervisor.state import consequences
from supervisor.state.cell import CellState, Found
from supervisor.state.cell_events import (
    AlarmAcknowledged,
    CellPaused,
    CellStarted,
    StationDisabled,
    StationEnabled,
)
from supervisor.state.event import Event
from supervisor.state.move_events import MoveResolved


def start(state: CellState) -> list[Event]:
    if state.move and state.move.in_doubt:
        raise ConflictError(f"first say where {state.move.sample} is: its move was interrupted")
    return [] if state.running else [CellStarted()]


def pause(state: CellState) -> list[Event]:
    return [CellPaused()] if state.running else []


def resolve(state: CellState, cell: Cell, found: Found) -> list[Event]:
    """Nothing moves yet: what is left of the move is done at the next start."""
    move = state.move
    if not move or not move.in_doubt:
        raise ConflictError("no move is in doubt")
    sample = state.samples[move.sample]
    events: list[Event] = [MoveResolved(sample.id, found)]
    if found == "removed":
        events += consequences.of_removal(sample)
    elif found != "gripper":
        spot = move.source if found == "source" else move.target
        events += consequences.of_arrival(cell, sample, spot)
    return events


def disable_station(state: CellState, cell: Cell, station: str, reason: str) -> list[Event]:
    """It gets no further bottle. The one that is in it, or on its way, is still treated."""
    _must_exist(cell, station)
    if station in (cell.rack.name, cell.exit.name):
        raise ConflictError(f"nothing can go on without {station}: pause the cell instead")
    same = state.out_of_service.get(station) == reason
    return [] if same else [StationDisabled(station, reason)]


def enable_station(state: CellState, cell: Cell, station: str) -> list[Event]:
    _must_exist(cell, station)
    return [StationEnabled(station)] if station in state.out_of_service else []


def acknowledge(state: CellState, alarm_id: int) -> list[Event]:
    alarm = next((alarm for alarm in state.alarms if alarm.id == alarm_id), None)
    if alarm is None:
        raise NotFoundError(f"alarm {alarm_id} does not stand")
    return [] if alarm.acknowledged else [AlarmAcknowledged(alarm_id)]


def _must_exist(cell: Cell, station: str) -> None:
    if station not in cell.station:
        raise NotFoundError(f"there is no station {station!r}")
