"""Which bottle the operator should put in the rack next, and where."""

import heapq
from collections import defaultdict
from collections.abc import Iterable

from planner import Leg
from supervisor.cell.config import Cell
from supervisor.replanning.holds import Holds
from supervisor.state.cell import CellState
from supervisor.state.sample import Sample, Spot


def loading_list(
    cell: Cell, state: CellState, holds: Holds, legs: Iterable[Leg]
) -> list[tuple[Sample, int]]:
    """A sample for each free position: the most urgent first, then as the plan needs them."""
    rack = cell.rack
    free: dict[int, list[int]] = {}
    for position, volume in rack.volume_at.items():
        if Spot(rack.name, position) not in state.taken:
            free.setdefault(volume, []).append(position)
    if not free or len(state.samples) == len(state.bottles):
        return []
    place_in_plan = {leg.sample: n for n, leg in enumerate(legs) if leg.source == rack.name}

    def priority(sample: Sample) -> tuple[int, float, int]:
        return sample.urgency, place_in_plan.get(sample.id, float("inf")), sample.number

    waiting: defaultdict[int, list[Sample]] = defaultdict(list)
    for sample in state.samples.values():
        if sample.at is None and not holds.obstacle(sample):
            waiting[sample.treatment.volume].append(sample)
    chosen: list[tuple[Sample, int]] = []
    for volume, positions in free.items():
        first = heapq.nsmallest(len(positions), waiting[volume], priority)
        chosen += zip(first, positions, strict=False)
    return sorted(chosen, key=lambda choice: priority(choice[0]))
