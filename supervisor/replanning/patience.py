"""How long a bottle that blocks others, or is open, waits for a station that has a fault."""

from math import inf

from supervisor.cell.config import Cell
from supervisor.state.alarm import STATION_ALARMS
from supervisor.state.cell import CellState
from supervisor.state.sample import Sample

GRACE = 10
"""For a station that is back to be heard. After a common outage they are heard one by one."""


def gives_up_at(cell: Cell, state: CellState, sample: Sample, limit: int | None) -> float:
    """The limit on open waits counts from the start of its wait or of the fault, if that is later.

    Nobody waits for a station that the operator has taken out of service.
    """
    awaited = state.awaited & _stations_that_matter(cell, state, sample)
    if not awaited:
        return -inf
    # An unverified station soon confirms its reset, or else comes to have a fault.
    if limit is None or awaited - state.faulty.keys():
        return inf
    began = (
        alarm.time - (cell.patience.silence_seconds if alarm.kind == "station_silent" else 0)
        for alarm in state.alarms
        if alarm.kind in STATION_ALARMS and alarm.subject in awaited
    )
    return max(max(sample.ready_at, *began) + limit, state.returned_at) + GRACE


def _stations_that_matter(cell: Cell, state: CellState, sample: Sample) -> set[str]:
    """Its own, and those of each bottle that stands at one of them or has its cap there."""
    others = {s.id: s for s in state.bottles.values() if s.at and s.at.station != cell.rack.name}
    stations: set[str] = set()
    found = [sample]
    while found:
        stations.update(*(cell.course(each.treatment).fitting for each in found))
        found = [
            others.pop(other.id)
            for other in list(others.values())
            if any(spot and spot.station in stations for spot in (other.at, other.cap))
            if not other.has_ended
        ]
    return stations
