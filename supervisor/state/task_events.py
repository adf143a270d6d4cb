"""Events of the tasks that stations do."""

from dataclasses import dataclass, replace

from supervisor.cell.steps import without_first
from supervisor.cell.tasks import RECAP, UNCAP
from supervisor.state.cell import CellState
from supervisor.state.event import Event, Stamp
from supervisor.state.sample import Attempt, Measurement, Sample, Spot, Verdict, Work
from supervisor.state.windows import Window


@dataclass(frozen=True)
class TaskStarted(Event):
    """Committed before the station is told."""

    sample: str
    station: str
    task: str
    seconds: int
    holder: int | None = None
    timed: bool = False
    longest: int | None = None

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        sample = state.samples[self.sample]
        due = stamp.time + self.seconds
        work = Work(self.task, state.last_job + 1, self.seconds, due, timed=self.timed)
        # A task that is tried again keeps its window.
        if sample.window and sample.window.task_ended:
            sample = without_window(sample, stamp)
        if self.longest is not None and not sample.window:
            window = Window(self.task, self.seconds, self.longest, sample.ready_at)
            sample = replace(sample, window=window)
        sample = replace(
            wait_ended(sample, stamp),
            work=work,
            cap=Spot(self.station, self.holder) if self.holder else sample.cap,
            uncapping=self.task == UNCAP,
            attempts=(*sample.attempts, Attempt(self.task, self.station, stamp.at)),
        )
        return replace(state.with_sample(sample), last_job=work.job)


@dataclass(frozen=True)
class TaskEnded(Event):
    sample: str
    station: str
    task: str
    measurement: Measurement | None = None
    unheard: float = 0.0
    """For so many seconds it may have been over, with the supervisor down or the station silent."""
    vouched: bool = False
    """It is an operator who says so."""

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        ended = stamp.time - self.unheard
        sample = attempt_ended(state.samples[self.sample], stamp)
        if self.vouched:
            attempt = replace(sample.attempts[-1], failure=None, vouched=True)
            sample = replace(sample, attempts=(*sample.attempts[:-1], attempt))
        sample = replace(
            sample,
            ready_at=ended,
            todo=without_first(sample.todo, self.task),
            served=True,
            window=sample.window and replace(sample.window, task_ended=True),
            measurements=(*sample.measurements, *filter(None, [self.measurement])),
        )
        if self.task == UNCAP:
            sample = replace(sample, uncapping=False, opened_at=ended)
        elif self.task == RECAP:
            sample = replace(
                wait_ended(sample, stamp), cap=None, open_seconds=time_open(sample, ended)
            )
            state = state.without_alarms(sample.id, "open_too_long")
        return state.with_sample(sample).without_alarms(self.station, "task_overdue")


@dataclass(frozen=True)
class TaskFailed(Event):
    """The station reports a failure. The bottle stays there until the operator decides."""

    sample: str
    station: str
    task: str
    failure: str

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        sample = state.samples[self.sample]
        assert sample.work
        work = sample.work
        work = replace(
            work,
            failure=self.failure,
            due=min(work.due, stamp.time + work.uncounted),
            verdict=None if work.verdict == "stop" else work.verdict,
        )
        sample = replace(
            attempt_ended(sample, stamp, self.failure), work=work, ready_at=sample.ready_at
        )
        return state.with_sample(sample).without_alarms(self.station, "task_overdue")


@dataclass(frozen=True)
class TaskJudged(Event):
    """The operator has decided. It takes effect once the station is known to have stopped."""

    sample: str
    verdict: Verdict
    value: float | None = None
    fault_stays: bool = False

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        sample = state.samples[self.sample]
        assert sample.work
        work = replace(
            sample.work, verdict=self.verdict, value=self.value, fault_stays=self.fault_stays
        )
        return state.with_sample(replace(sample, work=work))


@dataclass(frozen=True)
class TaskAbandoned(Event):
    """The attempt is over without a result. The task is still to do."""

    sample: str
    station: str
    task: str
    fault_stays: bool = False

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        sample = state.samples[self.sample]
        assert sample.work
        waits_since = min(stamp.time, sample.work.really_due)
        sample = replace(attempt_ended(sample, stamp, "did not end"), ready_at=waits_since)
        state = state.with_sample(sample).without_alarms(self.station, "task_overdue")
        return state if self.fault_stays else state.without_alarms(self.station, "task_failed")


@dataclass(frozen=True)
class TaskWithdrawn(Event):
    """The cell stopped before the station had been told. It is as if the task had not started."""

    sample: str
    station: str
    task: str

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        sample = state.samples[self.sample]
        attempts = sample.attempts[:-1]
        sample = replace(sample, work=None, attempts=attempts)
        if sample.uncapping and not (attempts and attempts[-1].task == UNCAP):
            sample = replace(sample, cap=None, uncapping=False)
        if sample.ending:
            sample = replace(sample, todo=sample.todo_if_cut)
        return state.with_sample(sample).without_alarms(self.station, "task_overdue")


@dataclass(frozen=True)
class WindowMissed(Event):
    """The bottle was not picked up in time. That stays marked in its results."""

    sample: str
    task: str
    longest: int

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        sample = state.samples[self.sample]
        assert sample.window
        return state.with_sample(replace(sample, window=replace(sample.window, missed=True)))


def without_window(sample: Sample, stamp: Stamp) -> Sample:
    """Its window, if it has one, is over."""
    if sample.window is None:
        return sample
    window = sample.window.ended(stamp.time)
    window = replace(window, missed=window.missed or window.missed_at is not None)
    return replace(sample, window=None, past_windows=(*sample.past_windows, window))


def wait_ended(sample: Sample, stamp: Stamp) -> Sample:
    return replace(sample, long_waits=tuple(w.ended(stamp.time) for w in sample.long_waits))


def time_open(sample: Sample, until: float) -> float:
    """With its earlier open periods."""
    return sample.open_seconds + max(0.0, until - sample.opened_at)


def attempt_ended(sample: Sample, stamp: Stamp, failure: str | None = None) -> Sample:
    """The sample with no work. An attempt that has already failed keeps its record."""
    *earlier, attempt = sample.attempts
    if attempt.ended is None:
        attempt = replace(attempt, ended=stamp.at, failure=failure)
    return replace(sample, work=None, ready_at=stamp.time, attempts=(*earlier, attempt))
