"""Events that put a person's mistake right, or begin a sample again."""

from dataclasses import dataclass, replace

from supervisor.cell.treatment import Treatment
from supervisor.state.cell import CellState
from supervisor.state.event import Event, Stamp
from supervisor.state.lanes import with_fewer_in_lane
from supervisor.state.sample import Sample
from supervisor.state.sample_events import SampleRegistered, promised


@dataclass(frozen=True)
class SampleUnloaded(Event):
    """Its bottle is not in the rack after all."""

    sample: str

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        sample = state.samples[self.sample]
        return state.with_sample(replace(sample, state="registered", at=None, trail=()))


@dataclass(frozen=True)
class TreatmentChanged(Event):
    """Before the arm has had the bottle. An urgency that somebody has set for it stays."""

    sample: str
    treatment: Treatment

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        sample = state.samples[self.sample]
        by_type = sample.registration.urgency is None and sample.urgency == sample.treatment.urgency
        urgency = self.treatment.urgency if by_type else sample.urgency
        due = sample.registration.due or promised(self.treatment, sample.registered_at, stamp.speed)
        sample = replace(
            sample,
            treatment=self.treatment,
            todo=self.treatment.all_steps,
            urgency=urgency,
            due=due,
            announced_late=sample.announced_late and due == sample.due,
        )
        return state.with_sample(sample)


@dataclass(frozen=True)
class CancelUndone(Event):
    sample: str
    _cancelled: Sample

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        sample = self._cancelled
        return state.with_sample(
            replace(
                sample,
                state="loaded" if sample.at else "registered",
                trail=sample.trail if sample.at else (),
                todo=sample.treatment.all_steps,
                ending=None,
                ended_at=None,
            )
        )


@dataclass(frozen=True)
class SampleRerun(Event):
    """It is registered again under its id, with the runs that it has had."""

    sample: str
    treatment: Treatment
    simulated: bool
    _ended: Sample

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        ended = self._ended
        if ended.in_lane:
            state = with_fewer_in_lane(state, ended.in_lane, 1)
        anew = SampleRegistered(self.sample, ended.registration, self.treatment, self.simulated)
        state = anew.apply(state, stamp)
        runs = (*ended.runs, replace(ended, runs=(), in_lane=None))
        # A time that was promised for the first run holds only if it is still to come.
        due = promised(self.treatment, stamp.at, stamp.speed)
        if (asked := ended.registration.due) and asked > stamp.at:
            due = asked
        return state.with_sample(replace(state.samples[self.sample], runs=runs, due=due))
