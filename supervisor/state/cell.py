"""The state of the whole cell: a plain value that is replaced, never changed."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from typing import Literal

from supervisor.state.alarm import STATION_ALARMS, Alarm, AlarmKind
from supervisor.state.sample import Sample, Spot

Mode = Literal["paused", "running", "needs_operator"]
StopCause = Literal["pause", "halt", "restart", "arm_fault", "store_fault"]
Phase = Literal["grip", "carry", "release"]
Found = Literal["source", "gripper", "target", "removed"]


@dataclass(frozen=True, slots=True)
class Move:
    """A move that has begun. Its source and its target are both reserved until it ends."""

    sample: str
    source: Spot
    target: Spot
    due: float
    phase: Phase = "grip"
    """The last phase whose commands may have been sent."""
    in_doubt: bool = False
    seen_in_gripper: bool = False

    @property
    def likely(self) -> Found:
        """Where the bottle most likely is, if the move is interrupted."""
        if self.phase == "carry" or self.seen_in_gripper:
            return "gripper"
        return "source" if self.phase == "grip" else "target"


@dataclass(frozen=True, slots=True)
class Answer:
    """What an operator has said of a move in doubt, with what it takes to undo that."""

    found: Found
    move: Move
    sample: Sample


@dataclass(frozen=True, slots=True)
class Lock:
    holder: str
    token: str
    """The name of the token that it was set with."""
    since: datetime


@dataclass(frozen=True)
class CellState:
    stopped_by: StopCause | None = "restart"
    """None while the cell is running."""
    samples: Mapping[str, Sample] = field(default_factory=dict)
    """The active ones. The others are in the store alone."""
    move: Move | None = None
    arm_at: Spot | None = None
    """Where the arm was last sent."""
    arm_due: float = 0.0
    withdraw_from: Spot | None = None
    """After an interrupted move: where the fingers may still be, and must first leave."""
    out_of_service: Mapping[str, str] = field(default_factory=dict)
    """The operator's reason, by station."""
    unverified_stations: Mapping[str, str] = field(default_factory=dict)
    """Why it may be at work, by machine. The arm keeps out until that has been ruled out."""
    returned_at: float = 0.0
    """When the cell was last started, or a station last came back."""
    answer: Answer | None = None
    """It can be corrected until the cell is started."""
    lock: Lock | None = None
    winding_down: bool = False
    last_restored: int = 0
    """The number of the last sample that a restored backup knew."""
    alarms: tuple[Alarm, ...] = ()
    in_lanes: Mapping[int, int] = field(default_factory=dict)
    """How many bottles have not been collected, by exit lane."""
    last_sample: int = 0
    last_job: int = 0
    last_alarm: int = 0

    @property
    def running(self) -> bool:
        return self.stopped_by is None

    @property
    def unverified(self) -> str | None:
        """Why the cell may not hold what this state says."""
        alarm = self.alarm("cell_unverified")
        return alarm.message if alarm else None

    @property
    def mode(self) -> Mode:
        if self.unverified or (self.move and self.move.in_doubt):
            return "needs_operator"
        return "running" if self.running else "paused"

    @cached_property
    def bottles(self) -> dict[Spot, Sample]:
        """The samples whose bottles are in the cell."""
        return {sample.at: sample for sample in self.samples.values() if sample.at}

    @cached_property
    def taken(self) -> frozenset[Spot]:
        """The positions that hold a bottle or are reserved."""
        reserved = (self.move.target if self.move else None, self.withdraw_from)
        return frozenset((*self.bottles, *filter(None, reserved)))

    @cached_property
    def faulty(self) -> dict[str, str]:
        """What is wrong, by station."""
        return {a.subject: a.message for a in self.alarms if a.kind in STATION_ALARMS}

    @cached_property
    def unavailable(self) -> dict[str, str]:
        """Why it takes no bottle, by station."""
        disabled = {name: f"{name} is out of service" for name in self.out_of_service}
        return {**disabled, **self.unverified_stations, **self.faulty}

    @cached_property
    def awaited(self) -> frozenset[str]:
        """The unavailable stations that may be back at any moment."""
        return frozenset(self.unavailable.keys() - self.out_of_service.keys())

    def bottle_in(self, machine: str) -> Sample | None:
        return self.bottles.get(Spot(machine, 1))

    def is_moving(self, sample: Sample) -> bool:
        return self.move is not None and self.move.sample == sample.id

    def alarm(self, kind: AlarmKind, subject: str = "") -> Alarm | None:
        return next((a for a in self.alarms if (a.kind, a.subject) == (kind, subject)), None)

    def with_sample(self, sample: Sample) -> "CellState":
        state = replace(self, samples={**self.samples, sample.id: sample})
        # One that is unloaded, or run again, is no longer the bottle that the answer was about.
        return state.without_answer_about(sample.id) if sample.state == "registered" else state

    def without_answer_about(self, sample_id: str) -> "CellState":
        is_about = self.answer and self.answer.sample.id == sample_id
        return replace(self, answer=None) if is_about else self

    def with_unverified(self, station: str, reason: str) -> "CellState":
        return replace(self, unverified_stations={**self.unverified_stations, station: reason})

    def with_back(self, station: str, time: float) -> "CellState":
        """If nothing more is wrong with it, a bottle that was to go elsewhere is treated there."""
        if station in self.unavailable:
            return self
        state, sample = replace(self, returned_at=time), self.bottle_in(station)
        if sample and sample.passing and not self.is_moving(sample):
            return state.with_sample(replace(sample, passing=False))
        return state

    def without_alarms(self, subject: str, *kinds: AlarmKind) -> "CellState":
        kept = (a for a in self.alarms if a.subject != subject or a.kind not in kinds)
        return replace(self, alarms=tuple(kept))
