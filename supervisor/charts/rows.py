"""What stands in each row of a Gantt chart, in seconds."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from planner import Move, Plan, Problem, Stay, Timing
from planner.layout import layout_of
from planner.options import FLAT_APPROACH
from supervisor.charts.marks import LAST_URGENCY


@dataclass(frozen=True, slots=True)
class StationRow:
    name: str
    tracks: list[list[Stay]]
    """As few as hold its stays without overlap."""
    arrivals: list[list[Move]]
    """For each urgency, the moves that end a sample's way here."""

    @property
    def depth(self) -> int:
        return max(len(self.tracks) + len(self.arrivals), 1)

    @property
    def work(self) -> int:
        return sum(stay.ready - stay.arrive for track in self.tracks for stay in track)


@dataclass(frozen=True, slots=True)
class Trip:
    """A move, and the empty travel that leads to it."""

    move: Move
    empty_from: int
    empty_until: int
    loaded_from: int


def station_rows(problem: Problem, plan: Plan, stays: Iterable[Stay]) -> list[StationRow]:
    """An idle machine keeps its row. The entry, where bottles only wait their turn, has none."""
    unlimited = {station.name for station in problem.stations if station.capacity is None}
    stays_at = defaultdict(list)
    arrivals_at: dict[str, dict[int, list[Move]]] = defaultdict(dict)
    for stay in stays:
        if stay.ready > 0 or stay.station not in unlimited:
            stays_at[stay.station].append(stay)
    last_move = {move.sample: move for move in plan.moves}
    for sample in sorted(problem.samples, key=lambda sample: sample.urgency):
        level = min(sample.urgency, LAST_URGENCY)
        arrivals_at[sample.target].setdefault(level, []).append(last_move[sample.code])
    return [
        StationRow(name, _packed(stays_at[name]), list(arrivals_at[name].values()))
        for name in (station.name for station in problem.stations)
        if name not in unlimited or stays_at[name] or arrivals_at[name]
    ]


def trips(problem: Problem, plan: Plan) -> Iterator[Trip]:
    """The empty arm goes ahead as soon as it is free, as it does in the running cell."""
    layout = layout_of(problem, plan.timing)
    at, free = problem.arm_at or problem.stations[0].name, problem.arm_free
    for move in plan.moves:
        if plan.timing == Timing.FLAT:
            yield Trip(move, move.start, move.start + FLAT_APPROACH, move.start + FLAT_APPROACH)
        else:
            travel = layout.empty[layout.number[at]][layout.number[move.source]]
            yield Trip(move, free, free + travel, move.start)
        at, free = move.target, move.end


def _packed(stays: list[Stay]) -> list[list[Stay]]:
    tracks: list[list[Stay]] = []
    for stay in sorted(stays, key=lambda stay: (stay.arrive, stay.leave)):
        free = next((track for track in tracks if track[-1].leave <= stay.arrive), None)
        if free is None:
            tracks.append([stay])
        else:
            free.append(stay)
    return tracks
