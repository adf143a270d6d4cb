"""What the supervisor asks of an arm and of a station, whatever stands behind them.

Every call may be cancelled. A call that returns has been confirmed by the device.
"""

from dataclasses import dataclass
from types import EllipsisType
from typing import Literal, Protocol

Action = str
"""The name of a task, as in the cell file."""
Progress = Literal["not started", "working", "ended"]


class ArmError(Exception):
    """The arm did not confirm a command. It may have done none, part or all of it."""


class PortBusyError(ArmError):
    """Another process holds the arm's serial port."""


class StationError(Exception):
    """The station cannot be reached, or answers nonsense. Its task may well be going on."""


class StationBusyError(StationError):
    """The station answers, but has not stopped after a reset."""


@dataclass(frozen=True, slots=True)
class Place:
    """One position of a station. At the exit, the position is the lane."""

    station: str
    position: int
    location: str
    """The name under which the controller has been taught it."""


@dataclass(frozen=True, slots=True)
class Job:
    """One attempt at a task."""

    number: int
    """Rises with each job of the cell, from 1."""
    action: Action
    seconds: int
    """How long the treatment says that it takes."""
    volume: int
    method: str = ""
    """The code of the sample type, which selects the station's method."""
    holder: int = 0
    """For uncapping and recapping: the cap holder, from 1."""


@dataclass(frozen=True, slots=True, init=False)
class Outcome:
    """How a job ended."""

    failure: str | None = None
    """What the station reported, if the task failed."""
    value: float | None = None
    """What it measured, in the task's unit. None if it gave no valid figure."""

    def __init__(
        self,
        failure: str | None = None,
        value: float | None = None,
        *,
        density: float | EllipsisType | None = ...,
    ) -> None:
        object.__setattr__(self, "failure", failure)
        object.__setattr__(self, "value", value if density is ... else density)

    @property
    def density(self) -> float | None:
        """Release 1.0.0's spelling of `value`."""
        return self.value


class Arm(Protocol):
    """A move is `approach`, `grip`, `carry`, `release`. All but `close` raise ArmError."""

    async def connect(self) -> None:
        """Open the line, afresh if need be, and make sure that the arm is fit and at rest.

        Moves nothing and leaves the fingers as they are: they may hold a bottle.
        """

    async def check(self) -> None:
        """Raise if a fault has come up while the arm was idle. Moves nothing."""

    async def approach(self, place: Place) -> None:
        """Go, empty, to just above the place. Safe to repeat."""

    async def grip(self, place: Place, *, bottle_open: bool) -> None:
        """From just above the place: go down, close on the bottle and lift it."""

    async def carry(self, place: Place, *, bottle_open: bool) -> None:
        """Go, holding a bottle, to just above the place. Safe to repeat."""

    async def release(self, place: Place, *, bottle_open: bool) -> None:
        """From just above the place: go down, let the bottle go and rise."""

    async def withdraw(self, place: Place) -> None:
        """After an interrupted move: open the fingers, then go to just above the place."""

    async def halt(self) -> None:
        """Try to stop the arm at once. The call in progress has been cancelled first."""

    async def close(self) -> None:
        """Give the line up."""


class Station(Protocol):
    """A task is `reset`, a commit, `run`, a commit. All but `close` raise StationError."""

    async def check(self) -> None:
        """Raise unless the station answers. Changes nothing."""

    async def reset(self) -> None:
        """Clear the signals of the last job, so that they cannot end the next. Safe to repeat."""

    async def progress(self, job: Job) -> Progress:
        """Whether `run` would start the job, wait for it, or return at once. Changes nothing."""

    async def run(self, job: Job) -> Outcome:
        """Start the job unless the station already has it, and wait, without limit, for its end.

        After a lost connection or a restart it is called again with the same job and no `reset`,
        and must not start it a second time.
        """

    async def close(self) -> None:
        """Give the connection up."""
