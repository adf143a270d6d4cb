"""Which samples cannot go on while stations are faulty or out of service, and why."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from supervisor.cell.config import Cell
from supervisor.cell.course import Standing
from supervisor.cell.detours import detours
from supervisor.cell.released import in_words
from supervisor.cell.routes import Routes, ways_out
from supervisor.cell.stations import Decapper, Machine
from supervisor.cell.tasks import UNCAP
from supervisor.replanning import wind_down
from supervisor.state.cell import CellState
from supervisor.state.lanes import held_for_lanes
from supervisor.state.sample import Sample, Spot


@dataclass
class Holds:
    """A held bottle blocks its position and its cap holder, which may hold others in turn."""

    cell: Cell
    blocked: dict[str, str]
    """Why it takes no bottle, by station."""
    held: dict[str, str] = field(default_factory=dict)
    """Why it stays where it is, by sample."""
    doomed: dict[str, str] = field(default_factory=dict)
    """Why it must be closed and sent out unfinished, by sample.

    An open bottle must not wait, and one on a decapper would keep others open.
    """
    positions: Counter[tuple[str, int]] = field(default_factory=Counter)
    """How many positions held bottles take, by station and volume."""
    holders: Counter[str] = field(default_factory=Counter)
    winding_down: bool = False

    def refusal(self, task: str, station: str, volume: int) -> str | None:
        """Why the station cannot be counted on for this task."""
        if station in self.blocked:
            return self.blocked[station]
        config = self.cell.station[station]
        lost = self.positions[station, volume]
        if lost and lost >= len(config.positions_for(volume)):
            return f"{station} is full of held bottles"
        caps_full = isinstance(config, Decapper) and self.holders[station] >= config.holders
        return f"{station} has no free cap holder" if task == UNCAP and caps_full else None

    def on_leaving(self, sample: Sample, station: str) -> Standing:
        """How it will stand once it has had what is due at this station."""
        standing = sample.standing(station)
        if sample.id in self.doomed:
            standing = replace(standing, todo=sample.todo_if_cut)
        return self.cell.course(sample.treatment).on_leaving(standing)

    def routes(self, sample: Sample, standing: Standing) -> Routes:
        """Those that keep clear of the stations that cannot be counted on."""
        cell, treatment = self.cell, sample.treatment
        course = cell.course(treatment)
        barred = frozenset(
            (task, name)
            for name, station in (course.fitting.items() if self.blocked else ())
            for task in station.tasks
            if self.refusal(task, name, treatment.volume)
        )
        if not sample.ending and sample.id not in self.doomed:
            return detours(cell, treatment, standing, barred)
        blocked = {name for task, name in barred if task != UNCAP}
        return ways_out(course, cell.loaded_seconds, cell.exit.name, standing, blocked)

    def obstacle(self, sample: Sample, here: str | None = None) -> str | None:
        """Why it has no way on from its station, or from the rack."""
        if self.winding_down and here is None:
            return wind_down.REASON
        if not self.blocked:
            return None
        standing = self.on_leaving(sample, here or self.cell.rack.name)
        if self.routes(sample, standing):
            return None
        course = self.cell.course(sample.treatment)
        opening = [UNCAP] if not standing.cap_at and course.must_open(standing.todo) else []
        for task in (*opening, *(step.task for step in standing.todo)):
            volume = sample.treatment.volume
            refusals = [self.refusal(task, s.name, volume) for s in course.stations_for(task)]
            if all(refusals):
                return f"no station for {in_words(task)}: {'; '.join(filter(None, refusals))}"
        if standing.cap_at in self.blocked:
            return self.blocked[standing.cap_at]
        causes = (why for name, why in self.blocked.items() if name in course.fitting)
        return f"no way through the cell: {'; '.join(causes) or 'held bottles are in the way'}"

    def hold(self, sample: Sample, spot: Spot, reason: str) -> None:
        self.held[sample.id] = reason
        self.doomed.pop(sample.id, None)
        self.positions[spot.station, sample.treatment.volume] += 1
        if sample.cap:
            self.holders[sample.cap.station] += 1
        if isinstance(self.cell.station[spot.station], Machine):
            self.blocked.setdefault(spot.station, f"{spot.station} holds {sample.id}")


def resting_place(state: CellState, sample: Sample) -> Spot | None:
    """Where the bottle is, or will be when the move under way has ended."""
    return state.move.target if state.move and state.is_moving(sample) else sample.at


def find_holds(cell: Cell, state: CellState) -> Holds:
    """For the bottles in the cell. None is doomed for a station that may be back at any moment."""
    lost_anyway = None
    if state.awaited:
        disabled = {n: why for n, why in state.unavailable.items() if n not in state.awaited}
        lost_anyway = _holds(cell, state, disabled).doomed
    holds = _holds(cell, state, state.unavailable, lost_anyway)
    if state.winding_down:
        _park(holds, state)
    return holds


def at_risk(cell: Cell, state: CellState) -> dict[str, str]:
    """Why it is doomed unless a station comes back in time, by sample."""
    return _holds(cell, state, state.unavailable).doomed if state.awaited else {}


def _holds(
    cell: Cell, state: CellState, down: Mapping[str, str], may_doom: Collection[str] | None = None
) -> Holds:
    holds = Holds(cell, dict(down))
    _spread(holds, state, down, may_doom)
    if for_lanes := held_for_lanes(cell, state, frozenset(holds.held)):
        for sample_id, reason in for_lanes.items():
            sample = state.samples[sample_id]
            if sample.at and sample_id not in holds.held:
                holds.hold(sample, sample.at, reason)
        _spread(holds, state, down, may_doom)
    return holds


def _spread(
    holds: Holds, state: CellState, down: Mapping[str, str], may_doom: Collection[str] | None
) -> None:
    count = -1
    while holds.blocked and count < len(holds.held):
        count = len(holds.held)
        for sample, spot in _free_bottles(holds, state):
            if spot.station in down and _is_shut_in(holds.cell, state, sample, spot.station):
                holds.hold(sample, spot, down[spot.station])
            else:
                _consider(holds, sample, spot, may_doom is None or sample.id in may_doom)


def _free_bottles(holds: Holds, state: CellState) -> list[tuple[Sample, Spot]]:
    return [
        (sample, spot)
        for sample in state.bottles.values()
        if (spot := resting_place(state, sample))
        if sample.id not in holds.held and not sample.has_ended
    ]


def _is_shut_in(cell: Cell, state: CellState, sample: Sample, here: str) -> bool:
    """Out of a faulty station, the arm takes only a bottle that is done with it for good."""
    if here in state.unverified_stations:
        return True
    due_here = cell.course(sample.treatment).due_step(sample.standing(here))
    cap_here = sample.cap and sample.cap.station == here
    return here in state.faulty and bool(sample.work or due_here or cap_here)


def _consider(holds: Holds, sample: Sample, spot: Spot, may_doom: bool) -> None:
    here = spot.station
    cap_at = sample.cap.station if sample.cap else None
    if cap_at and cap_at != here and cap_at in holds.blocked:
        holds.hold(sample, spot, f"it cannot get its cap back: {holds.blocked[cap_at]}")
    elif reason := holds.obstacle(sample, here):
        must_go = sample.is_open or isinstance(holds.cell.station[here], Decapper)
        if may_doom and must_go and not sample.ending and sample.id not in holds.doomed:
            holds.doomed[sample.id] = reason
            if not holds.obstacle(sample, here):
                return
        holds.hold(sample, spot, reason)


def _park(holds: Holds, state: CellState) -> None:
    places = {sample.id: spot for sample, spot in _free_bottles(holds, state)}

    def routes(sample: Sample) -> Routes:
        return holds.routes(sample, holds.on_leaving(sample, places[sample.id].station))

    for sample in wind_down.parked(holds.cell, places, state, routes):
        holds.hold(sample, places[sample.id], wind_down.REASON)
    holds.winding_down = True
