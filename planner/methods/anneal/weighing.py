"""What a trial order costs."""

from planner.methods.anneal.kernels.compiling import kernel
from planner.methods.anneal.kernels.records import Record
from planner.methods.anneal.kernels.timing import time_moves


@kernel
def time_rest(walk: Record, begin: int, end: int) -> None:
    for move in range(begin, end):
        walk.trial_order[move] = walk.order[move]
    time_moves(walk, begin, end)


@kernel
def weigh(walk: Record, begin: int, end: int, limit: float) -> float:
    walk.trial_order[begin - 1] = walk.order[begin - 1]
    walk.trial_times[begin - 1] = walk.times[begin - 1]
    for rank in range(walk.class_count):
        walk.classes[rank].trial_finish = walk.classes[rank].finish
    time_moves(walk, begin, end)
    if end < walk.end:
        time_rest(walk, end, end + 1)
        new, old = walk.trial_times[end], walk.times[end]
        waits = walk.times[walk.end - 1].waits + new.waits - old.waits
        least = new.start + walk.tails[end] + walk.wait_weight * waits
        if least > limit:
            return least
        time_rest(walk, end + 1, walk.end)
    walk.tried[5] += 1
    finish = lateness = 0
    for rank in range(walk.class_count):
        each = walk.classes[rank]
        finish = max(finish, each.trial_finish * each.counts)
        lateness += max(0, each.trial_finish - each.due)
    last, cost = walk.trial_times[walk.end - 1], walk.trial_cost
    cost.penalty = walk.tune[12] * lateness + walk.tune[13] * last.excess
    cost.finish, cost.waits = finish, last.waits
    return cost.penalty + cost.finish + walk.wait_weight * cost.waits
