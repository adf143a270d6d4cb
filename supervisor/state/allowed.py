"""Which action each state allows: the one table that decisions enforce and the API publishes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from supervisor.cell.config import Cell
from supervisor.errors import ConflictError, NotFoundError
from supervisor.state import conditions as it
from supervisor.state.cell import CellState
from supervisor.state.conditions import OfSample, OfStation

Case = TypeVar("Case")


@dataclass(frozen=True)
class Rule(Generic[Case]):
    needs: tuple[Callable[[Case], str | None], ...] = ()
    """Each says why the action is refused, or gives None. The first reason is the answer."""
    already: Callable[[Case], bool] = lambda _: False
    """It is so already: to ask again is no error, and changes nothing."""


CELL: Mapping[str, Rule[CellState]] = {
    "start": Rule((it.no_move_in_doubt, it.is_verified, it.is_unlocked), it.runs_in_full),
    "pause": Rule(already=it.is_stopped),
    "wind-down": Rule((it.can_close_its_bottles,), already=it.is_stopping),
    "halt": Rule(),
    "resolve": Rule((it.has_a_move_to_answer_for,)),
    "verify": Rule(already=it.needs_no_verifying),
    "lock": Rule((it.is_unlocked,)),
    "unlock": Rule(already=it.has_no_lock),
}
STATION: Mapping[str, Rule[OfStation]] = {
    "disable": Rule((it.can_be_done_without,)),
    "enable": Rule(already=it.is_in_service),
    "confirm-stopped": Rule((it.owes_a_reset,)),
}
SAMPLE: Mapping[str, Rule[OfSample]] = {
    "load": Rule((it.is_active,), already=it.has_been_loaded),
    "unload": Rule((it.is_active, it.is_waiting_or_ended), already=it.is_outside),
    "position": Rule((it.is_active, it.is_waiting, it.has_a_position)),
    "type": Rule((it.is_active, it.is_waiting)),
    "urgency": Rule((it.is_active,)),
    "cancel": Rule((it.is_active,), already=it.is_cut),
    "uncancel": Rule((it.was_cancelled_in_time,), already=it.is_to_be_treated),
    "rerun": Rule((it.has_ended, it.has_runs_left)),
    "remove": Rule((it.is_active, it.is_loaded, it.is_not_moving)),
    "already-finished": Rule((it.is_active, it.is_from_a_backup)),
    "stop": Rule((it.is_active, it.is_worked_on), already=it.is_being_stopped),
    "retry": Rule((it.is_active, it.has_a_stuck_task, it.is_known_not_done)),
    "elsewhere": Rule((it.is_active, it.has_a_stuck_task, it.can_leave_unfinished, it.has_a_twin)),
    "task-finished": Rule((it.is_active, it.has_a_stuck_task)),
    "fail": Rule((it.is_active, it.is_stuck, it.can_leave_unfinished)),
}


def require(rule: Rule[Case], case: Case) -> bool:
    """Whether there is anything to do. Raises if the action is refused."""
    if reason := _refusal(rule, case):
        raise ConflictError(reason)
    return not rule.already(case)


def offered(rules: Mapping[str, Rule[Case]], case: Case) -> list[str]:
    """The actions that would be accepted now, and change something."""
    return [
        name for name, rule in rules.items() if not _refusal(rule, case) and not rule.already(case)
    ]


def sample_case(state: CellState, sample_id: str, cell: Cell | None = None) -> OfSample:
    """For an action on a sample that must be active."""
    if sample_id not in state.samples:
        raise ConflictError(it.has_left(sample_id))
    return OfSample(state, state.samples[sample_id], cell)


def station_case(state: CellState, cell: Cell, station: str) -> OfStation:
    if station not in cell.station:
        raise NotFoundError(f"there is no station {station!r}")
    return OfStation(state, station, cell)


def _refusal(rule: Rule[Case], case: Case) -> str | None:
    return next(filter(None, (need(case) for need in rule.needs)), None)
