"""What is to be planned: any cell with one arm and no buffers, in any state.

Times are whole seconds from the start of the plan.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal


class ProblemError(ValueError):
    """The problem is malformed, oversized or has no plan. The message names the cause."""


class DeadlockError(ProblemError):
    """The bottles that are part-way block each other for good."""


@dataclass(frozen=True, slots=True)
class Station:
    """A place where the arm picks bottles up and puts them down."""

    name: str
    capacity: int | Mapping[int, int] | None = None
    """Positions for any bottle, or positions by bottle size. None is unlimited; 0 is allowed."""
    holders: int | None = None
    """How many caps it can keep. None is unlimited."""


@dataclass(frozen=True, slots=True)
class Link:
    """A way that the loaded arm may take from source to target. The empty arm goes both ways."""

    source: str
    target: str
    seconds: int


@dataclass(frozen=True, slots=True)
class Step:
    """A move to one of `stations`, and the task that starts there when the move ends."""

    stations: tuple[str, ...]
    seconds: int
    cap: Literal["off", "on"] | None = None
    """"off" leaves the cap in a holder there; "on" must be done where the cap was left."""
    usual: str | None = None
    """The fixed station of the legacy rule; the first of `stations` if not given."""
    max_wait: int | None = None
    """The longest wait from the end of the task to the pick-up."""


@dataclass(frozen=True, slots=True)
class Sample:
    """A bottle, from where it is now to where it leaves the cell."""

    code: str
    source: str
    """Where it is. It takes a position there until it is picked up."""
    target: str
    routes: tuple[tuple[Step, ...], ...]
    """The steps still to do, in each order that is allowed. `((),)` is straight to the target.

    Greedy prefers the first route and the legacy rule the last. Routes may differ in length.
    Moves that fit several routes mean the first of them.
    """
    size: int = 0
    urgency: int = 0
    """Lower goes first."""
    ready: int = 0
    """When its task at `source` ends. Negative if it has been waiting since."""
    cap_at: str | None = None
    """The station that keeps its cap, if it is open or being uncapped."""
    started: bool = False
    """It has left the entry, so strict urgency no longer holds it back."""
    turn: int = 0
    """How many bottles of its size must leave `source` before it can be there to pick up."""
    max_wait: int | None = None
    """The longest wait from `ready` to the pick-up at `source`."""
    registered: int = 0
    """When its turnaround began: 0, or negative."""
    due: int | None = None
    """When it should be at its target. Only the goal turnaround heeds it."""


@dataclass(frozen=True, slots=True)
class Problem:
    """A cell, the samples in it, and where its arm is."""

    stations: tuple[Station, ...]
    links: tuple[Link, ...]
    samples: tuple[Sample, ...]
    arm_at: str | None = None
    """The first station if not given."""
    arm_free: int = 0
    """When the arm is at `arm_at`, empty."""
