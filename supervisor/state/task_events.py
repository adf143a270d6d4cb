"""Events of the tasks that stations do."""

from dataclasses import dataclass, replace

from supervisor.cell.treatment import Task
from supervisor.state.cell import CellState
from supervisor.state.event import Event, Stamp
from supervisor.state.sample import Attempt, Sample, Spot, Verdict, Work


@dataclass(frozen=True)
class TaskStarted(Event):
    """Committed before the station is told."""

    sample: str
    station: str
    task: Task
    seconds: int
    holder: int | None = None

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        sample = state.samples[self.sample]
        work = Work(self.task, state.last_job + 1, self.seconds, stamp.time + self.seconds)
        sample = replace(
            sample,
            work=work,
            cap=Spot(self.station, self.holder) if self.holder else sample.cap,
            attempts=(*sample.attempts, Attempt(self.task, self.station, stamp.at)),
        )
        return replace(state.with_sample(sample), last_job=work.job)


@dataclass(frozen=True)
class TaskEnded(Event):
    sample: str
    station: str
    task: Task
    density: float | None = None

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        sample = attempt_ended(state.samples[self.sample], stamp)
        sample = replace(sample, todo=tuple(task for task in sample.todo if task != self.task))
        if self.task == "uncap":
            sample = replace(sample, opened_at=stamp.time)
        elif self.task == "density":
            sample = replace(sample, density=self.density)
        elif self.task == "recap":
            sample = replace(sample, cap=None, open_seconds=time_open(sample, stamp))
            state = state.without_alarms(sample.id, "open_too_long")
        return state.with_sample(sample).without_alarms(self.station, "task_overdue")


@dataclass(frozen=True)
class TaskFailed(Event):
    """The station reports a failure. The bottle stays there until the operator decides."""

    sample: str
    station: str
    task: Task
    failure: str

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        sample = state.samples[self.sample]
        assert sample.work
        work = replace(sample.work, failure=self.failure)
        sample = replace(
            attempt_ended(sample, stamp, self.failure), work=work, ready_at=sample.ready_at
        )
        return state.with_sample(sample).without_alarms(self.station, "task_overdue")


@dataclass(frozen=True)
class TaskJudged(Event):
    """The operator has decided. It takes effect once the station has been reset."""

    sample: str
    verdict: Verdict

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        sample = state.samples[self.sample]
        assert sample.work
        return state.with_sample(replace(sample, work=replace(sample.work, verdict=self.verdict)))


@dataclass(frozen=True)
class TaskAbandoned(Event):
    """The attempt is over without a result. The task is still to do."""

    sample: str
    station: str
    task: Task

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        sample = attempt_ended(state.samples[self.sample], stamp, "did not end")
        return state.with_sample(sample).without_alarms(self.station, "task_overdue", "task_failed")


@dataclass(frozen=True)
class TaskWithdrawn(Event):
    """The cell stopped before the station had been told. It is as if the task had not started."""

    sample: str
    station: str
    task: Task

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        sample = state.samples[self.sample]
        attempts = sample.attempts[:-1]
        cap = sample.cap if any(attempt.task == "uncap" for attempt in attempts) else None
        sample = replace(sample, work=None, attempts=attempts, cap=cap)
        if sample.ending:
            sample = replace(sample, todo=sample.tasks_to_close)
        return state.with_sample(sample).without_alarms(self.station, "task_overdue")


def time_open(sample: Sample, stamp: Stamp) -> float:
    """Cell time leaves out a power cut, during which the bottle has stood open all the same."""
    uncapped = max(a.ended for a in sample.attempts if a.task == "uncap" and a.ended)
    return max(stamp.time - sample.opened_at, (stamp.at - uncapped).total_seconds())


def attempt_ended(sample: Sample, stamp: Stamp, failure: str | None = None) -> Sample:
    """The sample with no work. An attempt that has already failed keeps its record."""
    *earlier, attempt = sample.attempts
    if attempt.ended is None:
        attempt = replace(attempt, ended=stamp.at, failure=failure)
    return replace(sample, work=None, ready_at=stamp.time, attempts=(*earlier, attempt))
