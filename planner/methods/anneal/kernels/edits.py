"""The steps of the walk. Each writes `wanted`, and returns the stretch of moves that it covers."""

import numpy as np

from planner.methods.anneal.kernels.chance import below
from planner.methods.anneal.kernels.compiling import kernel
from planner.methods.anneal.kernels.records import Record
from planner.methods.anneal.kernels.timing import lag

Stretch = tuple[int, int]
NOTHING = (0, 0)
LONGEST_BLOCK = 8
NEAR = 30
"""How many moves away a short step may lead."""


@kernel
def copy_turns(walk: Record, begin: int, end: int, to: int) -> None:
    for move in range(begin, end):
        walk.wanted[to + move - begin] = walk.hops[walk.order[move]].sample


@kernel
def distance(walk: Record, far_percent: int) -> int:
    """In moves. Short ones are the likelier, whether the step stays near or may go far."""
    reach = walk.end if below(walk, 100) < far_percent else min(NEAR, walk.end)
    return 1 + below(walk, 1 + below(walk, reach))


@kernel
def delay(walk: Record, before: int, after: int, used_to_follow: int) -> int:
    """What it costs to join two moves, less the time that lay before `used_to_follow`."""
    if after == walk.end:
        return 0
    order, times = walk.order, walk.times
    taken: int = times[used_to_follow].start - times[used_to_follow - 1].start
    return lag(walk, order[before], order[after]) - taken


@kernel
def shift_block(walk: Record, allowed: float) -> Stretch:
    """A few moves go elsewhere together. Most shifts are refused by their three joints alone."""
    block, passed = 1 + below(walk, LONGEST_BLOCK), distance(walk, 20)
    begin = walk.focus
    middle, end = begin + (block if below(walk, 2) else passed), begin + block + passed
    if end > walk.end:
        return NOTHING
    added = delay(walk, begin - 1, middle, middle) + delay(walk, end - 1, begin, begin)
    if added + delay(walk, middle - 1, end, end) > allowed:
        return NOTHING
    copy_turns(walk, middle, end, begin)
    copy_turns(walk, begin, middle, begin + end - middle)
    return begin, end


@kernel
def trade_places(walk: Record, other_move: int) -> Stretch:
    """Two samples take each other's turns, all or some, counted from their last moves back."""
    hops, order, place = walk.hops, walk.order, walk.place
    one, other = hops[order[walk.focus]].sample, hops[order[other_move]].sample
    samples = walk.samples
    a, b = samples[one], samples[other]
    shared = min(a.end_slot - a.first_slot, b.end_slot - b.first_slot)
    if below(walk, 5) == 0:
        shared = 1 + below(walk, shared)
    elif a.twins == b.twins:
        return NOTHING
    begin = min(place[a.end_slot - shared], place[b.end_slot - shared])
    end = max(place[a.end_slot - 1], place[b.end_slot - 1]) + 1
    copy_turns(walk, begin, end, begin)
    wanted = walk.wanted
    for back in range(1, shared + 1):
        wanted[place[a.end_slot - back]], wanted[place[b.end_slot - back]] = other, one
    return begin, end


@kernel
def put_elsewhere(walk: Record, to: int) -> Stretch:
    """A sample makes its move before move `to`, and each later one about when it is ready."""
    hops, order, place, times = walk.hops, walk.order, walk.place, walk.times
    hop, wanted = hops[order[walk.focus]], walk.wanted
    slot, end_slot = np.int64(hop.slot), walk.samples[hop.sample].end_slot
    begin = written = turn = min(walk.focus, to)
    due = times[to].start
    while slot < end_slot or turn <= place[end_slot - 1]:
        now = times[turn].start if turn < walk.end else due
        if slot < end_slot and turn >= to and now >= due:
            own = hops[order[place[slot]]]
            due = now + own.busy - below(walk, 2 * own.carry + 1)
            wanted[written] = hop.sample
            written += 1
            slot += 1
        else:
            wanted[written] = sample = hops[order[turn]].sample
            written += sample != hop.sample or turn < walk.focus
            turn += 1
    return begin, turn
