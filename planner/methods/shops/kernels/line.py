"""Annealing over the line in which samples enter, for cells where stations are the bottleneck.

There a better plan needs whole samples to pass each other, which is a long way in single moves.
A line is timed as if the arm were always at hand, so its times are exact only if moves take none.
"""

import numpy as np

from planner.methods.anneal.kernels.chance import allowance, below
from planner.methods.anneal.kernels.compiling import entry_point, kernel
from planner.methods.anneal.kernels.records import HOPS, INDEX, MOVES, NUMBER, TIME, Record, record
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
