"""Winding down: the open bottles are finished, and closed ones stay where they are."""

from collections.abc import Callable, Collection

from supervisor.cell.config import Cell
from supervisor.cell.routes import Routes
from supervisor.cell.stations import Machine, Shelf
from supervisor.state.cell import CellState
from supervisor.state.sample import Sample, Spot

REASON = "the cell is winding down"


def parked(
    cell: Cell, places: dict[str, Spot], state: CellState, routes: Callable[[Sample], Routes]
) -> list[Sample]:
    """Of the bottles at these places, those that stay.

    A closed one goes on only if it stands in the way of one that does, as nothing leads back.
    """
    bottles = [state.samples[sample_id] for sample_id in places]
    going = [s for s in bottles if _is_to_be_cleared(cell, s, places[s.id])]
    for sample in going:
        wanted = (name for route in routes(sample) for step in route for name in step.stations)
        for name in dict.fromkeys(wanted):
            there = [s for s in bottles if places[s.id].station == name]
            blocker = _blocker(cell, state, name, sample.treatment.volume, there, going)
            if blocker:
                going.append(blocker)
    return [sample for sample in bottles if sample not in going]


def is_over(cell: Cell, state: CellState, held: Collection[str]) -> bool:
    return not state.move and not any(
        sample.is_open or (sample.id not in held and _is_to_be_cleared(cell, sample, spot))
        for spot, sample in state.bottles.items()
    )


def _is_to_be_cleared(cell: Cell, sample: Sample, spot: Spot) -> bool:
    """One that has just been closed for good is still taken to its lane."""
    return sample.is_open or (not sample.todo and isinstance(cell.station[spot.station], Machine))


def _blocker(
    cell: Cell, state: CellState, name: str, volume: int, there: list[Sample], going: list[Sample]
) -> Sample | None:
    """The bottle that must leave the station to make room for one of this volume."""
    station = cell.station[name]
    if isinstance(station, Shelf):
        there = [sample for sample in there if sample.treatment.volume == volume]
        if any(Spot(name, n) not in state.taken for n in station.positions_for(volume)):
            return None
    if any(sample in going for sample in there):
        return None
    return min(there, key=lambda s: s.work.due if s.work else s.ready_at, default=None)
