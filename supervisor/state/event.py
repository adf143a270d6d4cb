"""What all events have in common."""

import re
from dataclasses import dataclass
from datetime import datetime

from supervisor.state.cell import CellState

SUPERVISOR = "supervisor"
"""The actor of whatever the cell does by itself."""


@dataclass(frozen=True, slots=True)
class Stamp:
    """When an event happened, and who caused it."""

    time: float
    at: datetime
    actor: str = SUPERVISOR
    speed: float = 1.0
    """Cell seconds to one of the wall clock."""


@dataclass(frozen=True)
class Event:
    """A fact. Its class name and its fields are published in the event log, so they never change.

    Whoever decides on an event checks that the state allows it; `apply` only carries it out.
    """

    @property
    def name(self) -> str:
        return published_name(type(self))

    @property
    def published(self) -> dict[str, object]:
        """A field that starts with `_` only hands `apply` what is not in the state."""
        return {key: value for key, value in vars(self).items() if not key.startswith("_")}

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        """The state after this event. Some events are for the log alone."""
        return state


def published_name(kind: type[Event]) -> str:
    """`MoveStarted` is published as `move_started`."""
    return re.sub(r"(?<!^)(?=[A-Z])", "_", kind.__name__).lower()


@dataclass(frozen=True, slots=True)
class Entry:
    stamp: Stamp
    event: Event
