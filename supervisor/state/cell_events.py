"""Events of the cell as a whole."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from supervisor.state.alarm import STATION_ALARMS, WARNINGS, Alarm, AlarmKind
from supervisor.state.cell import CellState, StopCause
from supervisor.state.event import Event, Stamp

MOST_WARNINGS = 200
"""Where nobody acknowledges them, older ones are left to the event log."""


@dataclass(frozen=True)
class CellStarted(Event):
    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        state = state.without_alarms("", "arm_fault", "store_fault")
        return replace(
            state, stopped_by=None, winding_down=False, answer=None, returned_at=stamp.time
        )


@dataclass(frozen=True)
class CellPaused(Event):
    """No further move begins. The one under way is carried to its end."""

    cause: StopCause = "pause"

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        return replace(state, stopped_by=self.cause, winding_down=False)


@dataclass(frozen=True)
class CellStopped(Event):
    """The arm has stopped wherever it was, so a move under way is in doubt."""

    cause: StopCause

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        move = replace(state.move, in_doubt=True) if state.move else None
        return replace(state, stopped_by=self.cause, move=move, winding_down=False)


@dataclass(frozen=True)
class StationDisabled(Event):
    station: str
    reason: str

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        return replace(state, out_of_service={**state.out_of_service, self.station: self.reason})


@dataclass(frozen=True)
class StationEnabled(Event):
    station: str

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        others = {name: why for name, why in state.out_of_service.items() if name != self.station}
        return replace(state, out_of_service=others).with_back(self.station, stamp.time)


@dataclass(frozen=True)
class AlarmRaised(Event):
    kind: AlarmKind
    subject: str
    message: str

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        number = state.last_alarm + 1
        alarm = Alarm(number, self.kind, self.subject, self.message, stamp.at, time=stamp.time)
        others = state.without_alarms(self.subject, self.kind).alarms
        too_old = [other for other in others if other.kind in WARNINGS][:-MOST_WARNINGS]
        kept = (other for other in others if other not in too_old)
        return replace(state, alarms=(*kept, alarm), last_alarm=alarm.id)


@dataclass(frozen=True)
class AlarmCleared(Event):
    kind: AlarmKind
    subject: str = ""

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        state = state.without_alarms(self.subject, self.kind)
        return state.with_back(self.subject, stamp.time) if self.kind in STATION_ALARMS else state


@dataclass(frozen=True)
class AlarmAcknowledged(Event):
    alarm: int

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        alarms = (
            replace(alarm, acknowledged=True) if alarm.id == self.alarm else alarm
            for alarm in state.alarms
            if alarm.id != self.alarm or alarm.kind not in WARNINGS
        )
        return replace(state, alarms=tuple(alarms))


@dataclass(frozen=True)
class PlanAdopted(Event):
    """The order of moves itself is not kept: after a restart it is planned anew from the state."""

    method: str
    moves: int
    makespan: int
    lower_bound: int


def alarm_on(kind: AlarmKind, subject: str, message: str) -> Callable[[CellState], list[Event]]:
    """The decision to raise an alarm unless it stands already."""
    return lambda state: [] if state.alarm(kind, subject) else [AlarmRaised(kind, subject, message)]


def alarm_off(kind: AlarmKind, subject: str = "") -> Callable[[CellState], list[Event]]:
    """The decision to clear an alarm if it stands."""
    return lambda state: [AlarmCleared(kind, subject)] if state.alarm(kind, subject) else []
