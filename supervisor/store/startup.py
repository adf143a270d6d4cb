"""Taking over what the last process left in the store."""

from collections.abc import Iterator

from drivers.clock import Clock
from supervisor.cell.config import Cell
from supervisor.cell.stations import Decapper
from supervisor.cell.tasks import RECAP
from supervisor.errors import Flaw, InputError
from supervisor.state.cell import CellState
from supervisor.state.cell_events import AlarmCleared, CellStopped, StationEnabled
from supervisor.state.event import Event
from supervisor.state.sample import Sample, Spot
from supervisor.store.database import Database
from supervisor.store.journal import Journal
from supervisor.store.state import load_state


async def resume(cell: Cell, database: Database, clock: Clock, *, simulated: bool) -> Journal:
    """The cell comes up paused, and a move that was under way is in doubt."""
    state = await database.read(load_state)
    flaws = [
        Flaw(message, field=f"sample {sample.id}")
        for sample in state.samples.values()
        for message in _misfits(cell, state, sample, simulated)
    ]
    if (spot := state.withdraw_from) and not _exists(cell, spot):
        flaws.append(Flaw(f"it has yet to leave {spot.station} {spot.position}", field="the arm"))
    if flaws:
        raise InputError(
            "the data folder holds unfinished work that does not fit this cell: "
            "finish or cancel it with the former settings, or use another folder",
            flaws[:10],
        )
    journal = Journal(database, clock, state)
    events: list[Event] = [CellStopped("restart")]
    events += [StationEnabled(name) for name in state.out_of_service if name not in cell.station]
    events += [AlarmCleared("station_silent", s) for s in state.faulty if s not in cell.station]
    await journal.record(*events)
    return journal


def _misfits(cell: Cell, state: CellState, sample: Sample, simulated: bool) -> Iterator[str]:
    if sample.simulated != simulated:
        yield f"it was registered on {'simulated' if sample.simulated else 'real'} hardware"
    yield from map(str, cell.flaws(sample.treatment))
    target = state.move.target if state.move and state.is_moving(sample) else None
    for spot in filter(None, (sample.at, target)):
        station = cell.station.get(spot.station)
        if not station or spot.position not in station.positions_for(sample.treatment.volume):
            yield f"{spot.station} has no position {spot.position} for its bottle"
    if cap := sample.cap:
        decappers = cell.course(sample.treatment).stations_for(RECAP)
        holders = {s.name: s.holders for s in decappers if isinstance(s, Decapper)}
        if cap.position > holders.get(cap.station, 0):
            yield f"it cannot get its cap back from holder {cap.position} of {cap.station}"


def _exists(cell: Cell, spot: Spot) -> bool:
    return spot.station in cell.station and spot.position <= cell.station[spot.station].size
