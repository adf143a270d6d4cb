"""Which samples cannot go on while stations are faulty or out of service, and why."""

from collections import Counter
from dataclasses import dataclass, field

from supervisor.cell.config import KIND_FOR, Cell
from supervisor.cell.stations import Decapper, Machine
from supervisor.cell.treatment import Task
from supervisor.state.cell import CellState
from supervisor.state.sample import Sample, Spot

TASK_NAMES: dict[Task, str] = {
    "cool": "cooling",
    "uncap": "uncapping",
    "pump": "pumping",
    "density": "density measurement",
    "recap": "recapping",
}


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

    Past the cooler there is nowhere to wait closed, and no way back.
    """
    positions: Counter[tuple[str, int]] = field(default_factory=Counter)
    """How many positions held bottles take, by station and volume."""
    holders: Counter[str] = field(default_factory=Counter)

    def refusal(self, task: Task, station: str, volume: int) -> str | None:
        """Why the station cannot be counted on for this task."""
        if station in self.blocked:
            return self.blocked[station]
        config = self.cell.station[station]
        lost = self.positions[station, volume]
        if lost and lost >= len(config.positions_for(volume)):
            return f"{station} is full of held bottles"
        caps_full = isinstance(config, Decapper) and self.holders[station] >= config.holders
        return f"{station} has no free cap holder" if task == "uncap" and caps_full else None

    def obstacle(self, sample: Sample, here: str | None = None) -> str | None:
        """Why one of its tasks has no station left, the one that it is at aside."""
        if not self.blocked:
            return None
        for task in sample.todo:
            if task == "recap":
                continue
            names = [station.name for station in self.cell.stations_for(task, sample.treatment)]
            refusals = [self.refusal(task, name, sample.treatment.volume) for name in names]
            if here not in names and all(refusals):
                return f"no station for {TASK_NAMES[task]}: {'; '.join(filter(None, refusals))}"
        return None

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
    """For the bottles in the cell."""
    holds = Holds(cell, dict(state.unavailable))
    count = -1
    while holds.blocked and count < len(holds.held):
        count = len(holds.held)
        for sample in state.bottles.values():
            spot = resting_place(state, sample)
            if spot and sample.id not in holds.held and not sample.has_ended:
                _consider(holds, state, sample, spot)
    return holds


def _consider(holds: Holds, state: CellState, sample: Sample, spot: Spot) -> None:
    station = holds.cell.station[spot.station]
    # A closed bottle on a decapper is about to leave its cap there.
    cap_at = sample.cap.station if sample.cap else spot.station
    leaves_open = isinstance(station, Machine) and cap_at != spot.station
    # Out of a faulty station, the arm takes only a bottle that is done with it for good.
    depends_on_it = sample.work or any(KIND_FOR[task] == station.kind for task in sample.todo)
    if spot.station in state.faulty and depends_on_it:
        holds.hold(sample, spot, state.faulty[spot.station])
    elif leaves_open and cap_at in holds.blocked:
        holds.hold(sample, spot, f"it cannot get its cap back: {holds.blocked[cap_at]}")
    elif reason := _cannot_finish(holds, sample, spot):
        if isinstance(station, Machine):
            holds.doomed[sample.id] = reason
        else:
            holds.hold(sample, spot, reason)


def _cannot_finish(holds: Holds, sample: Sample, spot: Spot) -> str | None:
    must_return = {"pump", "density"} & set(sample.todo)
    if must_return and isinstance(holds.cell.station[spot.station], Decapper):
        return holds.blocked.get(spot.station) or holds.obstacle(sample, spot.station)
    return holds.obstacle(sample, spot.station)
