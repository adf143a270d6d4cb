"""Events of a sample's due time."""

from dataclasses import dataclass, replace
from datetime import datetime

from supervisor.state.cell import CellState
from supervisor.state.event import Event, Stamp


@dataclass(frozen=True)
class SampleLate(Event):
    """It is not expected to end by its due time. Its alarm is raised once, with this."""

    sample: str
    due: datetime
    expected_end: datetime | None
    reason: str

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        return state.with_sample(replace(state.samples[self.sample], announced_late=True))


@dataclass(frozen=True)
class SampleInTime(Event):
    """It was expected late, and no longer is."""

    sample: str

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        return state.with_sample(replace(state.samples[self.sample], announced_late=False))
