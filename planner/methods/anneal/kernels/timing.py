"""The times of a trial order."""

from planner.layout import NEVER
from planner.methods.anneal.kernels.compiling import kernel
from planner.methods.anneal.kernels.records import Record


@kernel
def time_moves(walk: Record, begin: int, end: int, never_earlier: bool) -> None:
    """The earliest starts. Open waits above the limit are measured here, not mended."""
    hops, order, all_times = walk.hops, walk.trial_order, walk.trial_times
    before, hop = all_times[begin - 1], hops[order[begin - 1]]
    arm_at, arm_free = hop.target, before.start + hop.carry
    waits, excess, max_wait = before.waits, before.excess, walk.max_wait
    for move in range(begin, end):
        hop, times = hops[order[move]], all_times[move]
        bottle = walk.trial_bottles[hop.sample]
        start = max(bottle.ready, times.start * never_earlier)
        start = max(start, arm_free + walk.empty[arm_at, hop.source])
        wait = (start - bottle.ready) * hop.open
        waits += wait
        excess += max(0, wait - max_wait)
        times.start, times.ready, times.waits, times.excess = start, bottle.ready, waits, excess
        bottle.ready = start + hop.busy
        arm_at, arm_free = hop.target, start + hop.carry
        walk.classes[hop.rank].trial_finish = arm_free


@kernel
def lag(walk: Record, before: int, after: int) -> int:
    """The least time between the starts of two hops that the arm makes in a row."""
    hops = walk.hops
    one, other = hops[before], hops[after]
    if one.sample == other.sample and one.next_fork == other.fork:
        return int(one.busy)
    return int(one.carry + walk.empty[one.target, other.source])


@kernel
def put_off(walk: Record, begin: int) -> int:
    """Where an open wait is too long and the arm idles enough in it, make its beginning later.

    Returns the first move that was put off, or NEVER. The trial must then be timed again.
    """
    hops, order, times = walk.hops, walk.trial_order, walk.trial_times
    first, move = NEVER, walk.end - 1
    while move >= min(begin, first):
        hop = hops[order[move]]
        excess = (times[move].start - times[move].ready) * hop.open - walk.max_wait
        before, idle = move, 0
        while excess > 0 and before > 1:
            before -= 1
            if before < begin:
                order[before], times[before] = walk.order[before], walk.times[before]
            idle += times[before + 1].start - times[before].start
            idle -= lag(walk, order[before], order[before + 1])
            if hops[order[before]].sample == hop.sample:
                if idle >= excess:
                    times[before].start += excess
                    first = min(first, before)
                break
        begin = min(begin, before)
        move -= 1
    return first


@kernel
def measure_tails(walk: Record, end: int) -> None:
    """For the moves before `end`."""
    order, tails = walk.order, walk.tails
    for move in range(end - 1, 0, -1):
        hop = walk.hops[order[move]]
        tail = hop.carry if walk.classes[hop.rank].counts else -NEVER
        if move + 1 < walk.end:
            tail = max(tail, lag(walk, order[move], order[move + 1]) + tails[move + 1])
        if hop.slot + 1 < walk.samples[hop.sample].end_slot:
            tail = max(tail, hop.busy + tails[walk.place[hop.slot + 1]])
        tails[move] = tail
