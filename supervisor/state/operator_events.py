"""Events by which an operator winds the cell down, locks it, or takes an answer back."""

from dataclasses import dataclass, replace

from supervisor.state.cell import CellState, Lock
from supervisor.state.event import Event, Stamp
from supervisor.state.lanes import with_fewer_in_lane
from supervisor.state.sample import Sample


@dataclass(frozen=True)
class WindDownStarted(Event):
    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        return replace(state, winding_down=True)


@dataclass(frozen=True)
class CellLocked(Event):
    holder: str

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        return replace(state, lock=Lock(self.holder, stamp.actor, stamp.at))


@dataclass(frozen=True)
class CellUnlocked(Event):
    holder: str

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        return replace(state, lock=None)


@dataclass(frozen=True)
class AnswerWithdrawn(Event):
    """The move is in doubt again, and what followed from the answer is undone, an end included."""

    sample: str
    _left_lane: int | None = None

    def sample_as_it_was(self, state: CellState) -> Sample:
        """But for a cancellation or a change of urgency since."""
        assert state.answer
        sample = state.answer.sample
        if present := state.samples.get(self.sample):
            sample = replace(sample, urgency=present.urgency)
            if present.ending and not sample.ending:
                sample = replace(sample, ending=present.ending, todo=(), window=None)
        return sample

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        assert state.answer
        move, sample = state.answer.move, self.sample_as_it_was(state)
        if self._left_lane:
            state = with_fewer_in_lane(state, self._left_lane, 1)
        state = state.with_sample(sample).without_alarms(self.sample, "sample_failed")
        return replace(state, move=move, withdraw_from=None, answer=None)


@dataclass(frozen=True)
class SentElsewhere(Event):
    """It is to leave this station, and have its task at another."""

    sample: str
    station: str

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        return state.with_sample(replace(state.samples[self.sample], passing=True))
