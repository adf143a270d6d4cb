"""The cell as clients see it."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from supervisor.api.reader import say, say_if_any, why_out_of_service
from supervisor.api.views.lanes import LaneView, lane_views
from supervisor.api.views.sample import SampleSummary, summary
from supervisor.api.views.snapshot import Snapshot
from supervisor.cell.stations import Decapper, Machine, Role, SizedStation, Station
from supervisor.cell.tasks import Task
from supervisor.state.alarm import ADVICE, WARNINGS, Alarm, AlarmKind
from supervisor.state.allowed import CELL, STATION, offered
from supervisor.state.cell import Found, Lock, Mode, Move, Phase, StopCause
from supervisor.state.conditions import OfStation
from supervisor.state.restored import may_be_further_on
from supervisor.state.sample import Sample


class MoveView(BaseModel):
    sample: str
    source: str = Field(serialization_alias="from")
    target: str = Field(serialization_alias="to")
    from_position: int
    to_position: int
    phase: Phase
    likely: Found = Field(description="Where the bottle most likely is. Look before you answer.")
    type: str
    name: str = Field(description="Of the sample's type")
    matrix: str
    volume: int
    open: bool


class Answered(MoveView):
    found: Found


class Unverified(BaseModel):
    reason: str
    may_be_further_on: list[str] = Field(
        description="Bottles that may have had tasks since the backup even if they stand as listed"
    )


class ArmView(BaseModel):
    station: str | None = Field(description="Where it was last sent, empty")
    position: int | None
    move: MoveView | None
    seconds_left: float = Field(description="Of its travel, in cell time")


class StationView(BaseModel):
    name: str
    kind: str = Field(description="As the cell file spells it")
    role: Role
    tasks: tuple[str, ...]
    state: Literal["ready", "faulty", "out_of_service"]
    reason: str | None
    in_service: bool
    positions: int = Field(description="How many it has; at the exit, its lanes")
    volumes: list[int] = Field(description="On the rack and a shelf, in ml, by position")
    matrices: list[str]
    caps: list[str | None] = Field(description="On a decapper, whose cap is in each holder")
    unverified: str | None = Field(description="Why it may be at work, unknown to the supervisor")
    allows: list[str] = Field(description="The actions that it allows now, named as their routes")


class TaskView(BaseModel):
    cap: Literal["on", "off", "any"]
    unit: str | None = Field(default=None, description="Null unless it measures something")
    least: float | None = None
    most: float | None = None


class AlarmView(BaseModel):
    id: int
    kind: AlarmKind
    severity: Literal["warning", "fault"]
    subject: str = Field(description="The station or sample that it is about, if any")
    message: str
    advice: str
    raised_at: datetime
    acknowledged: bool


class Loading(BaseModel):
    sample: str
    type: str
    name: str
    production_unit: str
    point: str
    label: str
    urgency: int
    volume: int
    position: int


class CellView(BaseModel):
    name: str
    state: Mode
    pausing: bool = Field(description="Still `running`, but only to the end of the move under way")
    stopped_by: StopCause | None
    interrupted: MoveView | None = Field(description="The move in doubt")
    answered: Answered | None = Field(description="The answer that can still be corrected")
    unverified: Unverified | None = Field(description="Until an operator has checked the cell")
    winding_down: bool
    lock: Lock | None
    simulated: bool
    speed: float = Field(description="Seconds of cell time to each real second")
    now: datetime
    time: float = Field(description="Cell time in seconds, as in events")
    expected_end: datetime | None
    arm: ArmView
    tasks: dict[str, TaskView]
    stations: list[StationView]
    lanes: list[LaneView]
    bottles: list[SampleSummary] = Field(description="The samples that are in the cell")
    waiting: int = Field(description="How many samples are registered and not loaded")
    to_load: list[Loading] = Field(description="What to put in the rack now, the first first")
    alarms: list[AlarmView]
    allows: list[str] = Field(description="The actions that it allows now, named as their routes")


def cell_view(snapshot: Snapshot, bottles: list[SampleSummary] | None = None) -> CellView:
    """`bottles` are their summaries, if those have been made already."""
    supervisor, state, forecast = snapshot.supervisor, snapshot.state, snapshot.recent_forecast
    gentle = state.mode == "paused" and state.stopped_by in ("pause", "store_fault")
    pausing = gentle and snapshot.on_shift
    move = _move(state.move, state.samples[state.move.sample]) if state.move else None
    interrupted = move if state.move and state.move.in_doubt else None
    allows, answer = offered(CELL, state), state.answer
    answered = None
    if answer and not interrupted and "resolve" in allows:
        answered = Answered(**vars(_move(answer.move, answer.sample)), found=answer.found)
    has_work = bool(supervisor.agenda.legs)
    return CellView(
        name=snapshot.cell.name,
        state="running" if pausing else state.mode,
        pausing=pausing,
        stopped_by=state.stopped_by,
        interrupted=interrupted,
        answered=answered,
        unverified=_unverified(snapshot),
        winding_down=state.winding_down,
        lock=state.lock,
        simulated=supervisor.hardware.simulated,
        speed=supervisor.clock.speed,
        now=snapshot.wall,
        time=snapshot.now,
        expected_end=snapshot.date(forecast.end) if forecast and has_work else None,
        arm=ArmView(
            station=state.arm_at.station if state.arm_at else None,
            position=state.arm_at.position if state.arm_at else None,
            move=move,
            seconds_left=max(0, (state.move.due if state.move else state.arm_due) - snapshot.now),
        ),
        tasks={name: _task(task) for name, task in snapshot.cell.tasks.items()},
        stations=[_station(station, snapshot) for station in snapshot.cell.stations],
        lanes=lane_views(snapshot.cell, state),
        bottles=bottles or [summary(sample, snapshot) for sample in state.bottles.values()],
        waiting=len(state.samples) - len(state.bottles),
        to_load=[_loading(name, position, snapshot) for name, position in snapshot.to_load.items()],
        alarms=[_alarm(alarm) for alarm in state.alarms],
        allows=allows,
    )


def _unverified(snapshot: Snapshot) -> Unverified | None:
    cell, state = snapshot.cell, snapshot.state
    if state.unverified is None:
        return None
    unsure = [s.id for s in state.bottles.values() if may_be_further_on(cell, state, s)]
    return Unverified(reason=say(state.unverified), may_be_further_on=unsure)


def _move(move: Move, sample: Sample) -> MoveView:
    return MoveView(
        sample=move.sample,
        source=move.source.station,
        target=move.target.station,
        from_position=move.source.position,
        to_position=move.target.position,
        phase=move.phase,
        likely=move.likely,
        type=sample.treatment.code,
        name=sample.treatment.name,
        matrix=sample.treatment.matrix,
        volume=sample.treatment.volume,
        open=sample.is_open,
    )


def _task(task: Task) -> TaskView:
    return TaskView(cap=task.cap, **(vars(task.result) if task.result else {}))


def _station(station: Station, snapshot: Snapshot) -> StationView:
    state, name = snapshot.state, station.name
    in_service = name not in state.out_of_service
    caps = {
        sample.cap.position: sample.id
        for sample in state.bottles.values()
        if sample.cap and sample.cap.station == name
    }
    holders = range(1, station.holders + 1) if isinstance(station, Decapper) else ()
    return StationView(
        name=name,
        kind=station.kind,
        role=station.role,
        tasks=station.tasks,
        state="faulty" if name in state.faulty else "ready" if in_service else "out_of_service",
        reason=say_if_any(state.faulty.get(name))
        or why_out_of_service(state.out_of_service.get(name), station),
        in_service=in_service,
        positions=station.size,
        volumes=list(station.volume_at.values()) if isinstance(station, SizedStation) else [],
        matrices=list(station.matrices) if isinstance(station, Machine) else [],
        caps=[caps.get(holder) for holder in holders],
        unverified=say_if_any(state.unverified_stations.get(name)),
        allows=offered(STATION, OfStation(state, name, snapshot.cell)),
    )


def _loading(sample_id: str, position: int, snapshot: Snapshot) -> Loading:
    sample = snapshot.state.samples[sample_id]
    return Loading(
        sample=sample_id,
        type=sample.treatment.code,
        name=sample.treatment.name,
        production_unit=sample.treatment.production_unit,
        point=sample.treatment.point,
        label=sample.treatment.label,
        urgency=sample.urgency,
        volume=sample.treatment.volume,
        position=position,
    )


def _alarm(alarm: Alarm) -> AlarmView:
    return AlarmView(
        id=alarm.id,
        kind=alarm.kind,
        severity="warning" if alarm.kind in WARNINGS else "fault",
        subject=alarm.subject,
        message=say(alarm.message, about=alarm.subject),
        advice=say(ADVICE[alarm.kind]),
        raised_at=alarm.raised_at,
        acknowledged=alarm.acknowledged,
    )
