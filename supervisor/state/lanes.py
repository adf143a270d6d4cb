"""The exit's lanes: how many bottles stand in each, and which bottles a full one holds back."""

from collections import Counter
from dataclasses import dataclass, replace

from supervisor.cell.config import Cell
from supervisor.state.cell import CellState
from supervisor.state.event import Event, Stamp


@dataclass(frozen=True)
class LaneCollected(Event):
    """These bottles have been taken out of the lane."""

    lane: int
    samples: tuple[str, ...]

    def apply(self, state: CellState, stamp: Stamp) -> CellState:
        if state.answer and state.answer.sample.id in self.samples:
            state = replace(state, answer=None)
        return with_fewer_in_lane(state, self.lane, len(self.samples))


def with_fewer_in_lane(state: CellState, lane: int, count: int) -> CellState:
    return replace(state, in_lanes=dict(Counter(state.in_lanes) - Counter({lane: count})))


def with_one_more_in_lane(state: CellState, lane: int) -> CellState:
    return replace(state, in_lanes=dict(Counter(state.in_lanes) + Counter([lane])))


def is_full(cell: Cell, state: CellState, lane: int) -> bool:
    return cell.exit.capacity is not None and state.in_lanes.get(lane, 0) >= cell.exit.capacity


def held_for_lanes(cell: Cell, state: CellState, held: frozenset[str]) -> dict[str, str]:
    """Why it stays where it is, by sample. `held` are those that stay for another reason.

    A bottle leaves the rack only once its lane is sure to have room, as further on it would block
    a station. One that is on its way is held only if the capacity has been lowered since.
    """
    if cell.exit.capacity is None:
        return {}
    taken, found = Counter(state.in_lanes), {}
    bottles = (sample for sample in state.bottles.values() if not sample.has_ended)
    for sample in sorted(bottles, key=lambda s: (s.state == "loaded", s.urgency, s.number)):
        lane = sample.treatment.lane
        if sample.state == "loaded":
            stays = taken[lane] >= cell.exit.capacity
        else:
            finished = not (sample.todo or sample.is_open or state.is_moving(sample))
            stays = finished and is_full(cell, state, lane)
        if stays:
            found[sample.id] = f"lane {lane} has no room for it until it is emptied"
        elif sample.state != "loaded" or sample.id not in held:
            taken[lane] += 1
    return found
