"""A sample: where its bottle is, what is left to do, and what has been done.

Floats are cell time, by which tasks are timed. Datetimes are for people.
"""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from supervisor.cell.treatment import Task, Treatment

SampleState = Literal["registered", "loaded", "in_progress", "done", "failed", "cancelled"]
Verdict = Literal["retry", "fail"]


@dataclass(frozen=True, slots=True)
class Spot:
    """A position of a station, or one of its cap holders."""

    station: str
    position: int


@dataclass(frozen=True, slots=True)
class Registration:
    """What the LIMS sent. It is kept, to tell a resend from a contradiction."""

    id: str
    type: str
    position: int | None = None
    urgency: int | None = None
    sampled_at: datetime | None = None


@dataclass(frozen=True, slots=True)
class Visit:
    station: str
    position: int
    arrived: datetime
    left: datetime | None = None


@dataclass(frozen=True, slots=True)
class Attempt:
    task: Task
    station: str
    started: datetime
    ended: datetime | None = None
    failure: str | None = None


@dataclass(frozen=True, slots=True)
class Work:
    """The task that a station has been told to do, or may have been."""

    task: Task
    job: int
    seconds: int
    due: float
    failure: str | None = None
    verdict: Verdict | None = None
    """What the operator has decided about a task that failed or does not end."""


@dataclass(frozen=True, slots=True)
class Ending:
    """Why the treatment is not carried to its end."""

    state: Literal["failed", "cancelled"]
    reason: str


@dataclass(frozen=True, slots=True)
class Sample:
    number: int
    """In order of registration."""
    registration: Registration
    treatment: Treatment
    urgency: int
    registered_at: datetime
    simulated: bool
    todo: tuple[Task, ...]
    """The tasks that have not ended, the one under way included."""
    state: SampleState = "registered"
    at: Spot | None = None
    """During a move, still its source. None before loading and after removal by hand."""
    work: Work | None = None
    ready_at: float = 0.0
    """When it arrived or its last task ended, whichever is later."""
    cap: Spot | None = None
    """The holder of its cap, from the start of uncapping to the end of recapping."""
    opened_at: float = 0.0
    open_seconds: float = 0.0
    """From the end of uncapping to the end of recapping, once it is closed again."""
    density: float | None = None
    ending: Ending | None = None
    ended_at: datetime | None = None
    trail: tuple[Visit, ...] = ()
    attempts: tuple[Attempt, ...] = ()

    @property
    def id(self) -> str:
        return self.registration.id

    @property
    def is_open(self) -> bool:
        """Or may be: from the start of uncapping to the end of recapping."""
        return self.cap is not None

    @property
    def has_ended(self) -> bool:
        return self.ended_at is not None

    @property
    def in_rack(self) -> bool:
        return self.at is not None and len(self.trail) == 1

    @property
    def is_active(self) -> bool:
        """A cancelled bottle stays the cell's concern until it is taken out of the rack."""
        return not self.has_ended or self.in_rack

    @property
    def tasks_to_close(self) -> tuple[Task, ...]:
        """What remains of a treatment that is cut short. A machine's task is never interrupted."""
        if not self.is_open:
            return ()
        if "uncap" in self.todo:
            return "uncap", "recap"  # Once it has been tried, only its end says where the cap is.
        work = self.work
        return (work.task, "recap") if work and work.task != "recap" else ("recap",)
