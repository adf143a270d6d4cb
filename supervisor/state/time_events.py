"""Events of time that has passed with nothing done."""

from dataclasses import dataclass, replace

from supervisor.state.cell import CellState, Move
from supervisor.state.event import Event, Stamp
from supervisor.state.open_waits import LongWait
from supervisor.state.sample import Sample


@dataclass(frozen=True)
class OpenWaitExceeded(Event):
    sample: str
    station: str
    limit: int
    since: float

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        sample = state.samples[self.sample]
        # A wait that seemed to be over goes on if the arm turns out not to have taken the bottle.
        earlier = (wait for wait in sample.long_waits if wait.since != self.since)
        waits = (*earlier, LongWait(self.station, self.limit, self.since))
        return state.with_sample(replace(sample, long_waits=waits))


@dataclass(frozen=True)
class DowntimeCounted(Event):
    """By the wall clock, the computer was off for so much longer than cell time says.

    Every wait has gone on meanwhile. No task is taken to have, as that clock may be wrong.
    """

    seconds: float

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        for sample in state.bottles.values():
            state = state.with_sample(self._aged(sample))
        answer = state.answer and replace(
            state.answer, move=self._late(state.answer.move), sample=self._aged(state.answer.sample)
        )
        return replace(state, move=state.move and self._late(state.move), answer=answer)

    def _late(self, move: Move) -> Move:
        return replace(move, due=move.due - self.seconds)

    def _aged(self, sample: Sample) -> Sample:
        lost, work, window = self.seconds, sample.work, sample.window
        if window:
            until = None if window.until is None else window.until - lost
            window = replace(window, since=window.since - lost, until=until)
        return replace(
            sample,
            ready_at=sample.ready_at - lost,
            opened_at=sample.opened_at - lost,
            work=work and replace(work, uncounted=work.uncounted + lost),
            window=window,
            long_waits=tuple(
                replace(wait, since=wait.since - lost) if wait.until is None else wait
                for wait in sample.long_waits
            ),
        )
