"""What the drivers and the physical model know of a task."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, slots=True)
class Result:
    """What a task measures, with the ends of its plausible range."""

    unit: str
    least: float
    most: float


@dataclass(frozen=True, slots=True)
class Task:
    name: str
    code: int
    """By which a station is told to do it."""
    cap: Literal["on", "off", "any"]
    result: Result | None = None
