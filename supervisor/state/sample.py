"""A sample: where its bottle is, what is left to do, and what has been done.

Floats are cell time, by which tasks are timed. Datetimes are for people.
"""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from supervisor.cell.course import Standing
from supervisor.cell.steps import Steps, first_stage
from supervisor.cell.tasks import CAP_TASKS
from supervisor.cell.treatment import Treatment
from supervisor.state.open_waits import LongWait
from supervisor.state.windows import Window

SampleState = Literal["registered", "loaded", "in_progress", "done", "failed", "cancelled"]
Verdict = Literal["retry", "fail", "stop", "finished", "elsewhere"]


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
    due: datetime | None = None


@dataclass(frozen=True, slots=True)
class Visit:
    station: str
    position: int
    arrived: datetime
    left: datetime | None = None


@dataclass(frozen=True, slots=True)
class Attempt:
    task: str
    station: str
    started: datetime
    ended: datetime | None = None
    failure: str | None = None
    vouched: bool = False
    """An operator, and not the station, has said that it finished."""


@dataclass(frozen=True, slots=True)
class Work:
    """The task that a station has been told to do, or may have been."""

    task: str
    job: int
    seconds: int
    due: float
    failure: str | None = None
    verdict: Verdict | None = None
    """What the operator has decided about a task that failed or does not end."""
    timed: bool = False
    """On a shelf. It ends when it is due, and nothing is told or awaited."""
    value: float | None = None
    """With the verdict `finished`: what the operator has read from the station."""
    fault_stays: bool = False
    """The verdict is not an operator's, so it says nothing of the station's repair."""
    seen_stopped: bool = False
    """An operator has seen that the station, which does not answer, is not working."""
    uncounted: float = 0.0
    """Seconds that have passed since its start, and that cell time has left out."""

    @property
    def really_due(self) -> float:
        return self.due - self.uncounted

    @property
    def can_be_given_up(self) -> bool:
        """After a failed uncapping or recapping, nobody can tell whether the bottle is closed."""
        return not self.timed and self.task not in CAP_TASKS


@dataclass(frozen=True, slots=True)
class Measurement:
    task: str
    value: float | None
    """None if the station gave no figure, or one outside the plausible range."""
    unit: str
    valid: bool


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
    todo: Steps
    """The steps that have not ended, the one under way included."""
    state: SampleState = "registered"
    at: Spot | None = None
    """During a move, still its source. None before loading and after removal by hand."""
    work: Work | None = None
    ready_at: float = 0.0
    """When it arrived or its last task ended, whichever is later."""
    cap: Spot | None = None
    """The holder of its cap, from the start of uncapping to the end of recapping."""
    uncapping: bool = False
    """Its uncapping has been tried, and has not ended."""
    served: bool = False
    """A task has ended since it came to its station."""
    passing: bool = False
    """It is to leave its station, and have the task that is due there at another."""
    opened_at: float = 0.0
    open_seconds: float = 0.0
    """From each end of uncapping to the end of recapping, summed, once it is closed again."""
    measurements: tuple[Measurement, ...] = ()
    window: Window | None = None
    """Of its latest step, until the bottle has come to another station or begun another step."""
    past_windows: tuple[Window, ...] = ()
    long_waits: tuple[LongWait, ...] = ()
    results_lost: bool = False
    """What became of it is not all stored: after a restore, or as its record is damaged."""
    ending: Ending | None = None
    ended_at: datetime | None = None
    trail: tuple[Visit, ...] = ()
    attempts: tuple[Attempt, ...] = ()
    in_lane: int | None = None
    """The exit lane that its bottle stands in, until it is collected."""
    collected_at: datetime | None = None
    runs: tuple["Sample", ...] = ()
    """The earlier ones under its id, each as it ended."""
    due: datetime | None = None
    """A promise to people, so it is in their time, which goes on during a power cut."""
    announced_late: bool = False
    longest_handover: float | None = None
    """Its longest wait, open, between two tasks of which neither is the cap's."""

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
    def is_waiting(self) -> bool:
        """It is to be treated, and the arm has not had it."""
        return self.state in ("registered", "loaded")

    @property
    def has_sound_results(self) -> bool:
        marked = self.long_waits or self.results_lost or any(w.missed for w in self.windows)
        return not marked and all(m.valid for m in self.measurements)

    @property
    def in_rack(self) -> bool:
        return self.at is not None and len(self.trail) == 1

    @property
    def is_active(self) -> bool:
        """A cancelled bottle stays the cell's concern until it is taken out of the rack."""
        return not self.has_ended or self.in_rack

    @property
    def todo_if_cut(self) -> Steps:
        """What remains of a treatment that is cut short. A machine's task is never interrupted."""
        task = self.work.task if self.work and not self.work.timed else None
        return tuple(step for step in first_stage(self.todo) if step.task == task)[:1]

    @property
    def windows(self) -> tuple[Window, ...]:
        return (*self.past_windows, self.window) if self.window else self.past_windows

    def is_late(self, expected_end: datetime | None = None) -> bool:
        end = self.ended_at or expected_end
        return self.due is not None and end is not None and end > self.due

    def standing(self, station: str) -> Standing:
        """As it stands at its own station, or as it would on arriving at another."""
        cap_at = self.cap.station if self.cap and not self.uncapping else None
        here = self.at is not None and self.at.station == station
        served, passing = self.served and here, self.passing and here
        return Standing(station, self.todo, cap_at, self.uncapping, served, passing)
