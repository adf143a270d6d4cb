"""A sample as clients see it."""

from dataclasses import replace
from datetime import datetime

from pydantic import BaseModel, Field

from supervisor.api.reader import say, say_if_any, why_it_ends
from supervisor.api.views.released import ReleasedResults, released_results
from supervisor.api.views.snapshot import Snapshot
from supervisor.cell.steps import Step
from supervisor.cell.treatment import Treatment
from supervisor.state.allowed import SAMPLE, offered
from supervisor.state.conditions import OfSample
from supervisor.state.sample import Attempt, Measurement, Sample, SampleState, Visit


class MissedWindow(BaseModel):
    task: str
    seconds: float | None = Field(description="From put down to picked up; null while it stands")
    longest: int


class LongOpenWait(BaseModel):
    station: str
    seconds: float | None = Field(description="Null while it goes on")
    limit: int


class Results(ReleasedResults):
    measurements: tuple[Measurement, ...] = Field(
        description="In the order in which they were made. `value` is null unless `valid`"
    )
    missed_windows: list[MissedWindow] = Field(description="Steps that it was picked up from late")
    long_open_waits: list[LongOpenWait] = Field(description="Each time that it stood open too long")
    lost: bool = Field(description="Not all are stored: it ended after a backup that was restored")
    lane: int | None = Field(description="The exit lane that it has reached")
    open_seconds: float | None = Field(description="From uncapped to recapped, once it is closed")
    handover_seconds: float | None = Field(description="Its longest open wait between two tasks")
    simulated: bool = Field(description="No real station took part: the figures mean nothing")


class SampleSummary(BaseModel):
    id: str
    type: str
    name: str
    production_unit: str
    point: str
    label: str
    urgency: int
    volume: int = Field(description="Of the bottle, in ml")
    state: SampleState
    station: str | None = Field(description="During a move, the station that it was taken from")
    position: int | None
    moving: bool
    open: bool
    task: str | None = Field(description="The task under way")
    task_seconds: int | None
    seconds_left: float | None = Field(description="Of that task, in cell time; 0 if it is late")
    waiting_for: str | None = Field(description="Why nothing is being done to it, in plain words")
    held: bool = Field(description="It cannot go on until a station is back, or a lane free")
    load_at: int | None = Field(description="The rack position to put it in now")
    expected_end: datetime | None = Field(description="If the cell runs from now on")
    due: datetime | None = Field(description="As registered, or by its type's `response_s`")
    late: bool = Field(description="It has ended, or is expected to end, after `due`")
    reason: str | None = Field(description="Why it has failed or is cancelled, or will be")
    allows: list[str] = Field(description="The actions that it allows now, named as their routes")


class Run(BaseModel):
    state: SampleState
    reason: str | None
    type: str
    registered_at: datetime
    ended_at: datetime | None
    results: Results
    trail: tuple[Visit, ...]
    attempts: tuple[Attempt, ...]


class SampleView(SampleSummary):
    treatment: Treatment = Field(description="As it was when the sample was registered")
    steps: tuple[Step, ...] = Field(description="Of its treatment, however that spells them")
    todo: tuple[Step, ...] = Field(description="The steps that have not ended")
    sampled_at: datetime | None
    registered_at: datetime
    ended_at: datetime | None
    results: Results
    trail: tuple[Visit, ...]
    attempts: tuple[Attempt, ...]
    collected_at: datetime | None = Field(description="When it was taken out of its lane")
    runs: list[Run] = Field(description="The earlier ones under this id, the first first")


def summary(sample: Sample, snapshot: Snapshot) -> SampleSummary:
    work, expected_end = sample.work, snapshot.expected_end(sample)
    held_up = expected_end is None and not sample.has_ended
    waits_outside = sample.state == "registered"
    return SampleSummary(
        id=sample.id,
        type=sample.treatment.code,
        name=sample.treatment.name,
        production_unit=sample.treatment.production_unit,
        point=sample.treatment.point,
        label=sample.treatment.label,
        urgency=sample.urgency,
        volume=sample.treatment.volume,
        state=sample.state,
        station=sample.at.station if sample.at else None,
        position=sample.at.position if sample.at else None,
        moving=not sample.has_ended and snapshot.state.is_moving(sample),
        open=sample.is_open,
        task=work.task if work else None,
        task_seconds=work.seconds if work else None,
        seconds_left=round(max(0, work.due - snapshot.now), 1) if work else None,
        waiting_for=say_if_any(snapshot.why_it_waits(sample), sample.id),
        held=snapshot.hold(sample) is not None,
        load_at=snapshot.to_load.get(sample.id) if waits_outside else None,
        expected_end=expected_end,
        due=sample.due,
        late=sample.is_late(expected_end or snapshot.wall) or (held_up and sample.announced_late),
        allows=offered(SAMPLE, OfSample(snapshot.state, sample, snapshot.cell)),
        reason=why_it_ends(sample.ending, sample.id),
    )


def view(sample: Sample, snapshot: Snapshot) -> SampleView:
    return SampleView(
        **vars(summary(sample, snapshot)),
        treatment=sample.treatment,
        steps=sample.treatment.all_steps,
        todo=sample.todo,
        sampled_at=sample.registration.sampled_at,
        registered_at=sample.registered_at,
        ended_at=sample.ended_at,
        results=results(sample),
        trail=sample.trail,
        attempts=_attempts(sample),
        collected_at=sample.collected_at,
        runs=[_run(earlier) for earlier in sample.runs],
    )


def _run(sample: Sample) -> Run:
    return Run(
        state=sample.state,
        reason=why_it_ends(sample.ending, sample.id),
        type=sample.treatment.code,
        registered_at=sample.registered_at,
        ended_at=sample.ended_at,
        results=results(sample),
        trail=sample.trail,
        attempts=_attempts(sample),
    )


def _attempts(sample: Sample) -> tuple[Attempt, ...]:
    return tuple(replace(a, failure=say(a.failure)) if a.failure else a for a in sample.attempts)


def results(sample: Sample) -> Results:
    at_exit = sample.has_ended and not sample.in_rack
    return Results(
        **vars(released_results(sample)),
        measurements=sample.measurements,
        missed_windows=[
            MissedWindow(
                task=window.task,
                seconds=None if window.until is None else round(window.until - window.since, 1),
                longest=window.longest,
            )
            for window in sample.windows
            if window.missed
        ],
        long_open_waits=[
            LongOpenWait(
                station=wait.station,
                seconds=None if wait.until is None else round(wait.until - wait.since, 1),
                limit=wait.limit,
            )
            for wait in sample.long_waits
        ],
        lost=sample.results_lost,
        lane=sample.at.position if at_exit and sample.at else None,
        open_seconds=None
        if sample.is_open or sample.results_lost
        else round(sample.open_seconds, 1),
        handover_seconds=sample.longest_handover and round(sample.longest_handover, 1),
        simulated=sample.simulated,
    )
