"""Annealing over the line in which samples enter, for cells where stations are the bottleneck.

There a better plan needs whole samples to pass each other, which is a long way in single moves.
A line is timed as if the arm were always at hand, so its times are exact only if moves take none.
"""

from functools import cache

import numpy as np

from planner.layout import NEVER, Hop
from planner.methods.anneal.chance import allowance, below
from planner.methods.anneal.compiling import entry_point, kernel
from planner.methods.anneal.records import HOPS, INDEX, MOVES, NUMBER, TIME, Record, record
from planner.model import Model, Order
from planner.validation import MAX_SAMPLES

POSITIONS = 256
ALWAYS_FREE, NEVER_READ = 0, 1
"""The two positions that stand for those of a station without a limit."""

WAY = record(  # a hop to one position of its target
    busy=TIME,
    frees_after=TIME,  # from its start until the arm could bring another bottle to its source
    reads=INDEX,
    writes=INDEX,
    first_next=INDEX,
    end_next=INDEX,
)
ENTRY = record(ready=TIME, first_way=INDEX, end_way=INDEX)
LINE = record(
    seed=np.uint64,
    sample_count=NUMBER,
    position_count=NUMBER,
    best_finish=TIME,
    ways=(WAY, HOPS),
    entries=(ENTRY, MAX_SAMPLES),
    line=(INDEX, MAX_SAMPLES),
    trial_line=(INDEX, MAX_SAMPLES),
    free=(TIME, POSITIONS),  # when each position is free; NEVER_READ holds nothing
    free_before=(TIME, (MAX_SAMPLES, POSITIONS)),  # the same, before each sample of the line
    finish_before=(TIME, MAX_SAMPLES),
    taken=(INDEX, MOVES),  # the ways of the line last timed in full, sample after sample
    starts=(TIME, MOVES),
    best_line=(INDEX, MAX_SAMPLES),
)


@entry_point
def walk_line(walks: Record, steps: int, temperature: float) -> None:
    """Leaves the ways and starts of the best line so far in `taken` and `starts`."""
    walk = walks[0]
    line, trial, count = walk.line, walk.trial_line, walk.sample_count
    finish = time_line(walk, line, 0, True)
    for _ in range(steps):
        one, other = below(walk, count), below(walk, count)
        for place in range(count):
            trial[place] = line[place]
        if below(walk, 2):
            trial[one] = line[other]
        else:
            direction = 1 if other > one else -1
            for place in range(one, other, direction):
                trial[place] = line[place + direction]
        trial[other] = line[one]
        begin = min(one, other)
        if time_line(walk, trial, begin, False) <= finish + allowance(walk, temperature):
            finish = time_line(walk, trial, begin, True)
            for place in range(count):
                line[place] = trial[place]
                if finish < walk.best_finish:
                    walk.best_line[place] = trial[place]
            walk.best_finish = min(walk.best_finish, finish)
    time_line(walk, walk.best_line, 0, True)


@kernel
def time_line(walk: Record, line: Record, begin: int, keep: bool) -> int:
    """Each sample from `begin` on takes, at every step, the position that is free first."""
    ways, free, free_before = walk.ways, walk.free, walk.free_before
    for position in range(walk.position_count):
        free[position] = free_before[begin, position]
    finish, move = walk.finish_before[begin], 0
    for place in range(begin, walk.sample_count):
        if keep:
            walk.finish_before[place] = finish
            for position in range(walk.position_count):
                free_before[place, position] = free[position]
        entry = walk.entries[line[place]]
        ready, first, end = entry.ready, entry.first_way, entry.end_way
        held = np.uint32(NEVER_READ)
        while first < end:
            number = first
            for other in range(first + 1, end):
                if free[ways[other].reads] < free[ways[number].reads]:
                    number = np.uint32(other)
            way = ways[number]
            start = max(ready, free[way.reads])
            if keep:
                walk.taken[move], walk.starts[move] = number, start
                move += 1
            free[held] = start + way.frees_after
            ready, held, first, end = start + way.busy, way.writes, way.first_next, way.end_next
        finish = max(finish, ready)
    return int(finish)


class LineTables:
    """Numbers the ways of a model in which no bottle is part-way, has a cap or waits its turn."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._hops: list[Hop] = []
        self._rows: list[tuple[int, ...]] = []
        self._positions: list[range] = []
        self._position_count = NEVER_READ + 1
        for pool in model.layout.pools:
            first = self._position_count
            self._position_count += min(pool.capacity, len(model.samples))
            self._positions.append(range(first, self._position_count))
        self._sources: dict[int, set[int]] = {}
        for hop in {hop for own in model.hops for hop in own}:
            self._sources.setdefault(hop.target, set()).add(hop.source)
        self._ways = cache(self._list_ways)
        self._entries = [
            (max(ready, model.arm_free), *self._ways(hops))
            for ready, hops in zip(model.ready, model.first, strict=True)
        ]

    def walk(self, order: Order, seed: int) -> Record:
        """Raises ValueError if the cell has too many positions."""
        if self._position_count > POSITIONS or len(self._rows) > HOPS:
            raise ValueError("too many positions to search the line of samples")
        line = list(dict.fromkeys(sample for sample, _ in order))
        walks = np.zeros(1, LINE)
        walks["ways"][0, : len(self._rows)] = np.array(self._rows, WAY)
        walks["entries"][0, : len(line)] = np.array(self._entries, ENTRY)
        walks["line"][0, : len(line)] = walks["best_line"][0, : len(line)] = line
        walks["seed"], walks["sample_count"] = seed, len(line)
        walks["position_count"], walks["best_finish"] = self._position_count, NEVER
        return walks

    def best_order(self, walks: Record) -> Order:
        """By time. At equal times the earlier sample goes first, so positions are left in time."""
        moves = zip(walks["starts"][0].tolist(), walks["taken"][0].tolist(), strict=True)
        timed = []
        for sample in walks["best_line"][0, : len(self._entries)].tolist():
            for start, way in moves:
                timed.append((start, sample, self._hops[way]))
                if not self._hops[way].next:
                    break
        return [(sample, hop) for _, sample, hop in sorted(timed, key=lambda move: move[0])]

    def _list_ways(self, hops: tuple[Hop, ...]) -> tuple[int, int]:
        onward = [self._ways(hop.next) for hop in hops]
        first = len(self._rows)
        for hop, following in zip(hops, onward, strict=True):
            back = self.model.empty[hop.target]
            way_back = min((back[s] for s in self._sources.get(hop.source, ())), default=0)
            positions = [(p, p) for pool in hop.takes for p in self._positions[pool]]
            for ends in positions or [(ALWAYS_FREE, NEVER_READ)]:
                self._hops.append(hop)
                self._rows.append((hop.carry + hop.task, hop.carry + way_back, *ends, *following))
        return first, len(self._rows)
