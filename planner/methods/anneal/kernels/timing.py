"""The times of a trial order, and what they cost."""

from planner.layout import NEVER
from planner.methods.anneal.kernels.compiling import kernel
from planner.methods.anneal.kernels.records import Record

PULLS_PER_MOVE = 4
"""After so many on average, a wait that is too long is measured and no longer mended."""


@kernel
def time_trial(walk: Record, begin: int, end: int, limit: float) -> int:
    """The earliest times of a trial that differs from `begin` to `end`.

    Where a wait is too long, it *pulls* the move that began it to a later time, and the timing goes
    back there. Returns the first move with new times, or 0 if the trial is given up as too costly.
    """
    hops, order, all_times = walk.hops, walk.trial_order, walk.trial_times
    move = begin
    while walk.times[move].earliest_pulled < move:
        move = walk.times[move].earliest_pulled
    first = rewind(walk, begin, begin, move)
    reached, pulls = move, PULLS_PER_MOVE * walk.end
    while move < walk.end:
        times, before = all_times[move], all_times[move - 1]
        if move >= end:
            order[move] = walk.order[move]
        hop = hops[order[move]]
        if move == reached:
            times.floor, times.max_wait, times.pulled, times.is_pulling = (
                0,
                hop.max_wait,
                move,
                False,
            )
        bottle = walk.trial_bottles[hop.sample]
        ready = times.ready = bottle.ready
        if hop.is_rest:
            start, wait = before.start, 0
            times.done, times.arm_at, times.arm_free = ready, before.arm_at, before.arm_free
        else:
            start = max(ready, times.floor, before.arm_free + walk.empty[before.arm_at, hop.source])
            wait = start - ready
            times.done, times.arm_at, times.arm_free = (
                start + hop.busy,
                hop.target,
                start + hop.carry,
            )
        times.start = start
        if wait > times.max_wait:
            pulled = 0 if times.is_pulling or pulls == 0 else to_pull(walk, first, move)
            if pulled:
                first, pulls = rewind(walk, first, move, pulled), pulls - 1
                all_times[pulled].floor = all_times[pulled].start + wait - times.max_wait
                times.pulled, times.is_pulling = pulled, True
                reached, move = max(reached, move + 1), pulled
                continue
            times.max_wait = wait
        times.is_pulling, bottle.ready = False, times.done
        times.waits = before.waits + wait * hop.open
        times.excess = before.excess + max(0, wait - hop.max_wait)
        late = max(0, times.arm_free - hop.due)
        times.lateness = before.lateness + late
        times.squared_lateness = before.squared_lateness + float(late) * late
        times.ends = before.ends + times.arm_free * hop.weight
        if move >= end and is_hopeless(walk, move, limit):
            return 0
        move += 1
        reached = max(reached, move)
    return first


@kernel
def rewind(walk: Record, first: int, move: int, to: int) -> int:
    """Take the trial back from before `move` to before `to`. Returns its first move from now on."""
    order, times = walk.trial_order, walk.trial_times
    for earlier in range(to - 1, first - 1):
        order[earlier], times[earlier] = walk.order[earlier], walk.times[earlier]
    for undone in range(move - 1, to - 1, -1):
        walk.trial_bottles[walk.hops[order[undone]].sample].ready = times[undone].ready
    return min(first, to)


@kernel
def to_pull(walk: Record, first: int, move: int) -> int:
    """The move that began this one's wait, unless the arm is too busy between them. Or else 0."""
    hops, last = walk.hops, walk.trial_times[move]
    following = walk.trial_order[move]
    sample, needed = hops[following].sample, 0
    if hops[following].slot == walk.samples[sample].first_slot:
        return 0
    while True:
        move -= 1
        number = walk.trial_order[move] if move >= first else walk.order[move]
        hop = hops[number]
        if not hop.is_rest:
            needed += hop.carry + walk.empty[hop.target, hops[following].source]
            following = number
            if hop.sample == sample:
                return move if needed <= hop.busy + last.max_wait else 0


@kernel
def is_hopeless(walk: Record, move: int, limit: float) -> bool:
    """A guess, at a move after the edit: the samples still to end are all delayed as much as it."""
    new, old = walk.trial_times[move], walk.times[move]
    ends = walk.cost.ends + new.ends - old.ends + walk.weight_after[move] * (new.start - old.start)
    waits = walk.cost.waits + new.waits - old.waits
    cost = (ends + walk.end_weight * (new.start + walk.tails[move])) * walk.per_weight
    lateness = walk.times[walk.end - 1].lateness + new.lateness - old.lateness
    penalty = walk.excess_weight * new.excess + walk.lateness_weight * lateness
    squared = walk.cost.squared_lateness + new.squared_lateness - old.squared_lateness
    penalty += walk.squared_lateness_weight * squared
    return bool(cost + walk.wait_weight * waits + penalty > limit)


@kernel
def lag(walk: Record, before: int, after: int) -> int:
    """The least time between the starts of two hops that the arm makes in a row."""
    hops = walk.hops
    one, other = hops[before], hops[after]
    if one.is_rest | other.is_rest:
        return 0
    if one.sample == other.sample and one.next_fork == other.fork:
        return int(one.busy)
    return int(one.carry + walk.empty[one.target, other.source])


@kernel
def look_ahead(walk: Record, end: int) -> None:
    """Note what lies after each move. For the tails, only those before `end` can have changed."""
    hops, order, tails, times = walk.hops, walk.order, walk.tails, walk.times
    pulled = walk.end
    for move in range(walk.end - 1, 0, -1):
        times[move].earliest_pulled = pulled = min(pulled, times[move].pulled)
    for move in range(end - 1, 0, -1):
        hop = hops[order[move]]
        tail = hop.carry if walk.classes[hop.rank].counts else -NEVER
        if move + 1 < walk.end:
            tail = max(tail, lag(walk, order[move], order[move + 1]) + tails[move + 1])
        for slot in range(hop.slot + 1, walk.samples[hop.sample].end_slot):
            if not hops[order[walk.place[slot]]].is_rest:
                tail = max(tail, hop.busy + tails[walk.place[slot]])
                break
        tails[move] = tail
        walk.weight_after[move - 1] = walk.weight_after[move] + hop.weight
