"""Events by which a station, or the cell, comes to be unverified and is verified again."""

from dataclasses import dataclass, replace

from supervisor.state.cell import CellState
from supervisor.state.event import Event, Stamp
from supervisor.state.task_events import attempt_ended


@dataclass(frozen=True)
class StationDoubted(Event):
    """It may be at work on a job that the supervisor does not follow."""

    station: str
    reason: str

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        return state.with_unverified(self.station, self.reason)


@dataclass(frozen=True)
class StationVerified(Event):
    """It has confirmed a reset, or an operator has seen that it is not working."""

    station: str
    seen: bool = False

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        sample = state.bottle_in(self.station)
        # A job with no verdict and no failure may yet be sent, so what was seen would not hold.
        if self.seen and sample and (work := sample.work) and (work.verdict or work.failure):
            state = state.with_sample(replace(sample, work=replace(work, seen_stopped=True)))
        others = {n: why for n, why in state.unverified_stations.items() if n != self.station}
        return replace(state, unverified_stations=others).with_back(self.station, stamp.time)


@dataclass(frozen=True)
class CellVerified(Event):
    """An operator has seen that the cell holds just the bottles and caps that are listed."""

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        return state.without_alarms("", "cell_unverified")


@dataclass(frozen=True)
class SampleFoundFinished(Event):
    """It was finished after the restored backup was taken. What was measured since is lost."""

    sample: str

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        sample = state.samples[self.sample]
        if sample.work and sample.at:
            state = state.without_alarms(sample.at.station, "task_overdue", "task_failed")
            sample = attempt_ended(sample, stamp, "its end is not recorded")
        if state.is_moving(sample):
            state = replace(state, move=None)
        # Its waits did not go on until now, whatever this store says.
        sample = replace(
            sample,
            at=None,
            cap=None,
            uncapping=False,
            window=None,
            long_waits=tuple(wait for wait in sample.long_waits if wait.until is not None),
            results_lost=True,
        )
        state = state.with_sample(sample).without_alarms(sample.id, "open_too_long")
        return state.without_answer_about(sample.id)


@dataclass(frozen=True)
class RecordSetAside(Event):
    """A stored sample cannot be read. The log keeps what was stored, and the sample fails."""

    sample: str
    document: str

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        if state.is_moving(state.samples[self.sample]):
            state = replace(state, move=None)
        return state.without_answer_about(self.sample)
