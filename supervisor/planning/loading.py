"""Which bottle the operator should put in the rack next, and where."""

import heapq
from collections.abc import Iterable

from planner import Leg
from supervisor.cell.config import Cell
from supervisor.planning.holds import Holds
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
    place_in_plan = {leg.sample: n for n, leg in enumerate(legs) if leg.source == rack.name}

    def priority(sample: Sample) -> tuple[int, float, int]:
        return sample.urgency, place_in_plan.get(sample.id, float("inf")), sample.number

    waiting = [s for s in state.samples.values() if s.at is None and not holds.obstacle(s)]
    chosen: list[tuple[Sample, int]] = []
    for volume, positions in free.items():
        fitting = (sample for sample in waiting if sample.treatment.volume == volume)
        chosen += zip(heapq.nsmallest(len(positions), fitting, priority), positions, strict=False)
    return sorted(chosen, key=lambda choice: priority(choice[0]))
