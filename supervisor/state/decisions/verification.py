"""What an operator may say of a cell or a station that the supervisor is unsure of."""

from supervisor.cell.config import Cell
from supervisor.state.allowed import CELL, SAMPLE, STATION, require, sample_case, station_case
from supervisor.state.cell import CellState
from supervisor.state.event import Event
from supervisor.state.sample_events import SampleEnded
from supervisor.state.verification_events import CellVerified, SampleFoundFinished, StationVerified

FINISHED_BEFORE = "it had finished before the restore; results since the backup are not stored"


def verify(state: CellState) -> list[Event]:
    return [CellVerified()] if require(CELL["verify"], state) else []


def confirm_stopped(state: CellState, cell: Cell, station: str) -> list[Event]:
    """In place of the reset that a silent station cannot confirm."""
    require(STATION["confirm-stopped"], station_case(state, cell, station))
    return [StationVerified(station, seen=True)]


def already_finished(state: CellState, sample_id: str) -> list[Event]:
    require(SAMPLE["already-finished"], case := sample_case(state, sample_id))
    ended = SampleEnded(sample_id, "done", FINISHED_BEFORE, None, case.sample.measurements)
    return [SampleFoundFinished(sample_id), ended]
