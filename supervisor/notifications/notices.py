"""What is worth telling, given the state of the cell."""

from dataclasses import dataclass, field

from supervisor.state.alarm import WARNINGS, Alarm
from supervisor.state.cell import CellState

PRESSING_WARNINGS = frozenset({"open_too_long"})
"""Like a fault, they are told at once and repeated. Any other warning is told once."""
PAUSE_SECONDS = 60
"""In cell time. Whoever has just paused the cell is still beside it."""


@dataclass(frozen=True, slots=True)
class Notice:
    """Two are equal if they are about the same thing."""

    kind: str
    """That of an alarm, or `stopped_open` or `needs_operator`."""
    subject: str = ""
    pressing: bool = field(default=True, compare=False)
    alarm: Alarm | None = field(default=None, compare=False)
    samples: tuple[str, ...] = field(default=(), compare=False)
    told_after: float = field(default=0, compare=False)
    """The cell seconds for which it must have stood."""

    @property
    def is_answered(self) -> bool:
        return self.alarm is not None and self.alarm.acknowledged


def standing_notices(state: CellState) -> list[Notice]:
    notices = [notice_of(alarm) for alarm in state.alarms]
    if state.running:
        return notices
    grace = PAUSE_SECONDS if state.stopped_by == "pause" else 0
    if state.mode == "needs_operator":
        notices.append(Notice("needs_operator", told_after=grace))
    if opened := tuple(sample.id for sample in state.bottles.values() if sample.is_open):
        notices.append(Notice("stopped_open", samples=opened, told_after=grace))
    return notices


def notice_of(alarm: Alarm) -> Notice:
    pressing = alarm.kind not in WARNINGS or alarm.kind in PRESSING_WARNINGS
    return Notice(alarm.kind, alarm.subject, pressing, alarm)
