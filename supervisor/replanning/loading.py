"""Which bottle the operator should put in the rack next, and where."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping

from planner import Goal, Leg
from supervisor.cell.config import Cell
from supervisor.replanning.holds import Holds
from supervisor.state.cell import CellState
from supervisor.state.sample import Sample, Spot


def loading_list(
    cell: Cell,
    state: CellState,
    holds: Holds,
    legs: Iterable[Leg],
    offered: Mapping[str, int],
    in_hand: Mapping[str, float],
    goal: Goal,
) -> list[tuple[Sample, int]]:
    """A sample for each free position: as the plan needs them; for the makespan, class by class.

    Before those come the bottles that somebody has taken in hand, the latest first. A sample that
    stays on the list keeps the position that it was `offered`.
    """
    rack = cell.rack
    free: dict[int, list[int]] = {}
    for position, volume in rack.volume_at.items():
        if Spot(rack.name, position) not in state.taken:
            free.setdefault(volume, []).append(position)
    if not free or len(state.samples) == len(state.bottles):
        return []
    place_in_plan = {leg.sample: n for n, leg in enumerate(legs) if leg.source == rack.name}

    def priority(sample: Sample) -> tuple[float, int, float, int, int]:
        in_plan = place_in_plan.get(sample.id, math.inf)
        rank = sample.urgency if goal == Goal.MAKESPAN else 0
        return -in_hand.get(sample.id, -math.inf), rank, in_plan, sample.urgency, sample.number

    waiting: defaultdict[int, list[Sample]] = defaultdict(list)
    for sample in state.samples.values():
        if sample.at is None and not holds.obstacle(sample):
            waiting[sample.treatment.volume].append(sample)
    chosen: list[tuple[Sample, int]] = []
    for volume, positions in free.items():
        first = heapq.nsmallest(len(positions), waiting[volume], priority)
        kept = {offered[s.id]: s for s in first if offered.get(s.id) in positions}
        others = (s for s in first if kept.get(offered.get(s.id, 0)) is not s)
        chosen += ((sample, position) for position, sample in kept.items())
        chosen += zip(others, (p for p in positions if p not in kept), strict=False)
    return sorted(chosen, key=lambda choice: priority(choice[0]))
