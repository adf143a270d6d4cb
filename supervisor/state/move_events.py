"""Events of the arm. Each is committed before the commands that it announces are sent."""

from dataclasses import dataclass, replace

from supervisor.state.cell import Answer, CellState, Found, Move, Phase
from supervisor.state.event import Event, Stamp
from supervisor.state.sample import Spot
from supervisor.state.sample_events import arrived, left


@dataclass(frozen=True)
class ArmSent(Event):
    """The empty arm goes ahead, to just above its next bottle."""

    to: Spot
    seconds: int

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        return replace(state, arm_at=self.to, arm_due=stamp.time + self.seconds)


@dataclass(frozen=True)
class MoveStarted(Event):
    sample: str
    source: Spot
    target: Spot
    seconds: int
    approach: float | None = None
    """The seconds since the arm put its last bottle down, if it has waited for nothing since."""

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        sample = replace(left(state.samples[self.sample], stamp), state="in_progress")
        if sample.cap and sample.cap.station not in (self.source.station, self.target.station):
            handover = max(stamp.time - sample.ready_at, sample.longest_handover or 0)
            sample = replace(sample, longest_handover=handover)
        move = Move(self.sample, self.source, self.target, stamp.time + self.seconds)
        return replace(state.with_sample(sample), move=move)


@dataclass(frozen=True)
class MoveAdvanced(Event):
    sample: str
    phase: Phase

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        assert state.move
        return replace(state, move=replace(state.move, phase=self.phase, seen_in_gripper=False))


@dataclass(frozen=True)
class MoveEnded(Event):
    sample: str
    source: Spot
    target: Spot

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        sample = arrived(state.samples[self.sample], self.target, stamp)
        return replace(state.with_sample(sample), move=None, arm_at=self.target, arm_due=stamp.time)


@dataclass(frozen=True)
class MoveResolved(Event):
    """The operator has looked where the bottle of an interrupted move is."""

    sample: str
    found: Found

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        move = state.move
        assert move
        sample = state.samples[self.sample]
        state = replace(state, answer=Answer(self.found, move, sample))
        if self.found == "gripper":
            return replace(state, move=replace(move, in_doubt=False, seen_in_gripper=True))
        if self.found == "target":
            sample = arrived(sample, move.target, stamp)
            if move.phase == "release" or sample.is_open:
                # It may have stood there, or has at least been open, ever since.
                sample = replace(sample, ready_at=min(stamp.time, move.due))
        elif self.found == "source":
            sample = replace(
                sample,
                state="loaded" if sample.in_rack else sample.state,
                trail=(*sample.trail[:-1], replace(sample.trail[-1], left=None)),
                window=sample.window and replace(sample.window, until=None),
            )
        fingers = move.source if move.phase == "grip" else move.target
        return replace(state.with_sample(sample), move=None, arm_at=fingers, withdraw_from=fingers)


@dataclass(frozen=True)
class ArmWithdrawn(Event):
    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        return replace(state, withdraw_from=None)
