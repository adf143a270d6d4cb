"""Events in the life of a sample."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Literal

from supervisor.cell.treatment import Treatment
from supervisor.state.cell import CellState
from supervisor.state.event import Event, Stamp
from supervisor.state.lanes import with_one_more_in_lane
from supervisor.state.sample import Ending, Measurement, Registration, Sample, Spot, Visit
from supervisor.state.task_events import attempt_ended, time_open, wait_ended, without_window


@dataclass(frozen=True)
class SampleRegistered(Event):
    sample: str
    registration: Registration
    treatment: Treatment
    simulated: bool

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        asked = self.registration.urgency
        sample = Sample(
            number=state.last_sample + 1,
            registration=self.registration,
            treatment=self.treatment,
            urgency=self.treatment.urgency if asked is None else asked,
            registered_at=stamp.at,
            simulated=self.simulated,
            todo=self.treatment.all_steps,
            due=self.registration.due or promised(self.treatment, stamp.at, stamp.speed),
        )
        return replace(state.with_sample(sample), last_sample=sample.number)


@dataclass(frozen=True)
class SampleLoaded(Event):
    sample: str
    at: Spot

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        sample = arrived(state.samples[self.sample], self.at, stamp)
        return state.with_sample(replace(sample, state="loaded"))


@dataclass(frozen=True)
class UrgencyChanged(Event):
    sample: str
    urgency: int

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        return state.with_sample(replace(state.samples[self.sample], urgency=self.urgency))


@dataclass(frozen=True)
class TreatmentCut(Event):
    """Nothing more is done to the sample than it takes to get it out, closed."""

    sample: str
    state: Literal["failed", "cancelled"]
    reason: str

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        sample = state.samples[self.sample]
        if sample.work and sample.work.timed:
            sample = attempt_ended(sample, stamp, "cut short")
        sample = without_window(sample, stamp)
        ending = Ending(self.state, self.reason)
        return state.with_sample(replace(sample, todo=sample.todo_if_cut, ending=ending))


@dataclass(frozen=True)
class BottleRemoved(Event):
    """The operator has taken the bottle out by hand, and its cap with it."""

    sample: str

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        sample = state.samples[self.sample]
        if sample.work and sample.at:
            if not sample.work.timed and not sample.work.seen_stopped:
                reason = f"{sample.at.station} may still be at work on {sample.id}"
                state = state.with_unverified(sample.at.station, reason)
            state = state.without_alarms(sample.at.station, "task_overdue", "task_failed")
            sample = attempt_ended(sample, stamp, "taken out by hand")
        if sample.is_open and not sample.uncapping:
            sample = replace(sample, open_seconds=time_open(sample, stamp.time))
        sample = without_window(left(sample, stamp), stamp)
        sample = replace(sample, at=None, cap=None, uncapping=False, todo=())
        return state.with_sample(sample).without_alarms(sample.id, "open_too_long")


@dataclass(frozen=True)
class SampleEnded(Event):
    sample: str
    state: Literal["done", "failed", "cancelled"]
    reason: str | None = None
    lane: int | None = None
    measurements: tuple[Measurement, ...] = ()

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        ending = None if self.state == "done" else Ending(self.state, self.reason or "")
        state = with_one_more_in_lane(state, self.lane) if self.lane else state
        sample = state.samples[self.sample]
        return state.with_sample(
            replace(
                sample,
                state=self.state,
                ending=ending,
                ended_at=stamp.at,
                in_lane=self.lane,
                todo=(),
            )
        )


def promised(treatment: Treatment, registered_at: datetime, speed: float) -> datetime | None:
    """When a sample is due by its treatment, whose seconds are all the cell's."""
    if treatment.response_s is None:
        return None
    return registered_at + timedelta(seconds=treatment.response_s / speed)


def arrived(sample: Sample, spot: Spot, stamp: Stamp) -> Sample:
    trail = (*sample.trail, Visit(spot.station, spot.position, stamp.at))
    sample = wait_ended(without_window(sample, stamp), stamp)
    return replace(sample, at=spot, ready_at=stamp.time, trail=trail, served=False, passing=False)


def left(sample: Sample, stamp: Stamp) -> Sample:
    """The last visit is closed, unless it already is."""
    visit = sample.trail[-1]
    trail = (*sample.trail[:-1], replace(visit, left=visit.left or stamp.at))
    window = sample.window and sample.window.ended(stamp.time)
    return replace(wait_ended(sample, stamp), trail=trail, window=window)
