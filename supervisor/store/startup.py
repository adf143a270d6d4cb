"""Taking over what the last process left in the store."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from drivers.clock import Clock
from supervisor.cell.config import Cell
from supervisor.cell.detours import detours
from supervisor.cell.routes import ways_out
from supervisor.cell.stations import Decapper, Shelf
from supervisor.cell.tasks import RECAP, UNCAP
from supervisor.errors import Flaw, InputError
from supervisor.state.alarm import STATION_ALARMS
from supervisor.state.cell import CellState
from supervisor.state.cell_events import AlarmCleared, AlarmRaised, CellStopped, StationEnabled
from supervisor.state.event import Event
from supervisor.state.sample import Sample, Spot
from supervisor.state.sample_events import SampleEnded
from supervisor.state.time_events import DowntimeCounted
from supervisor.state.verification_events import RecordSetAside, StationDoubted
from supervisor.store.clocks import Clocks
from supervisor.store.database import Database
from supervisor.store.journal import Journal
from supervisor.store.records import UNREADABLE, Record
from supervisor.store.state import load_clocks, load_records, load_state


async def resume(cell: Cell, database: Database, clock: Clock, *, simulated: bool) -> Journal:
    """The cell comes up paused, and a move that was under way is in doubt."""
    state = await database.read(load_state)
    unreadable = [sample.id for sample in state.samples.values() if sample.results_lost]
    flaws = [
        Flaw(message, field=f"sample {sample.id}")
        for sample in state.samples.values()
        if not sample.results_lost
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
    if (answer := state.answer) and not _can_be_corrected(cell, state, simulated):
        state = state.without_answer_about(answer.sample.id)
    now = Clocks.of(clock)
    then = await database.read(load_clocks) or now
    journal = Journal(database, clock, state, then.lead_at(now))
    events: list[Event] = [CellStopped("restart"), *_about_former_stations(cell, state)]
    if (downtime := round(then.uncounted_at(now), 3)) >= 1:
        events.append(DowntimeCounted(downtime))
    for record in await database.read(partial(load_records, ids=unreadable)):
        events += _setting_aside(record)
    await journal.record(*events)
    if journal.state.unverified:
        names = (machine.name for machine in cell.machines)
        await journal.record(*(StationDoubted(n, f"{n} has yet to confirm a reset") for n in names))
    return journal


def _about_former_stations(cell: Cell, state: CellState) -> Iterator[Event]:
    """One that was unverified stays so, as a later cell file may list it again."""
    machines = {machine.name for machine in cell.machines}
    yield from (StationEnabled(name) for name in state.out_of_service if name not in cell.station)
    for alarm in state.alarms:
        if alarm.kind in STATION_ALARMS and alarm.subject not in machines:
            yield AlarmCleared(alarm.kind, alarm.subject)


def _setting_aside(record: Record) -> list[Event]:
    """Nothing says any longer where its bottle is, if it was loaded."""
    message = f"{record.id} has failed, as {UNREADABLE}"
    alarm = AlarmRaised("sample_failed", record.id, message)
    if record.state != "registered":
        alarm = AlarmRaised("cell_unverified", "", f"{message}: take its bottle and cap out")
    ended = SampleEnded(record.id, "failed", UNREADABLE)
    return [RecordSetAside(record.id, record.document), ended, alarm]


def _can_be_corrected(cell: Cell, state: CellState, simulated: bool) -> bool:
    assert state.answer
    move, sample = state.answer.move, state.answer.sample
    before = replace(state.with_sample(sample), move=move)
    return not any(_misfits(cell, before, sample, simulated))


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
    if sample.at and not sample.has_ended and not cell.flaws(sample.treatment):
        yield from _dead_ends(cell, state, sample, (target or sample.at).station)


def _dead_ends(cell: Cell, state: CellState, sample: Sample, station: str) -> Iterator[str]:
    """What keeps a bottle from going on from this station."""
    if (config := cell.station.get(station)) is None or config is cell.exit:
        return
    course, standing, work = cell.course(sample.treatment), sample.standing(station), sample.work
    step = course.due_step(standing)
    if work and (not step or step.task != work.task or work.timed != isinstance(config, Shelf)):
        yield f"{station} can no longer do its task {work.task}"
    if isinstance(config, Decapper) and step and step.task == UNCAP and not sample.cap:
        caps = sum(bool(s.cap and s.cap.station == station) for s in state.bottles.values())
        if caps >= config.holders:
            yield f"{station} has no free holder for its cap"
    leaving = course.on_leaving(standing)
    if sample.ending:
        routes = ways_out(course, cell.loaded_seconds, cell.exit.name, leaving, ())
    else:
        routes = detours(cell, sample.treatment, leaving, frozenset())
    if not routes:
        yield f"no route leads on from {station}"


def _exists(cell: Cell, spot: Spot) -> bool:
    return spot.station in cell.station and spot.position <= cell.station[spot.station].size
