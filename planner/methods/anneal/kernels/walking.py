"""The annealing loop over the arm's order of moves."""

from planner.layout import NEVER
from planner.methods.anneal.kernels.chance import allowance, below
from planner.methods.anneal.kernels.compiling import entry_point, kernel
from planner.methods.anneal.kernels.edits import (
    NOTHING,
    Stretch,
    distance,
    put_elsewhere,
    shift_block,
    trade_places,
)
from planner.methods.anneal.kernels.records import Record
from planner.methods.anneal.kernels.refitting import refit
from planner.methods.anneal.kernels.repair import FAILED, begin_trial, repair
from planner.methods.anneal.kernels.timing import look_ahead, time_trial

STEPS_PER_FOCUS = 16
"""The focus creeps along the order, so that the cursor seldom has far to go."""
SHIFT_PERCENT, TRADE_PERCENT, REROUTE_PERCENT = 70, 15, 20
SHIFT_PATIENCE, SAMPLE_PATIENCE = 1, 4


@entry_point
def walk_on(walks: Record, steps: int, temperature: float) -> None:
    walk = walks[0]
    for step in range(steps):
        if walk.focus == 0:
            begin, end, limit = 1, walk.end, float(NEVER)
        else:
            allowed = allowance(walk, temperature)
            limit = energy(walk, walk.cost) + allowed
            begin, end = propose(walk, allowed)
        first = time_trial(walk, begin, end, limit) if begin < end else 0
        if first:
            add_up(walk, walk.trial_cost)
            if energy(walk, walk.trial_cost) <= limit:
                accept(walk, first, end)
        if step % STEPS_PER_FOCUS == 0:
            walk.focus = max(walk.frozen + 1, (walk.focus + 1) % walk.end)


@kernel
def energy(walk: Record, cost: Record) -> float:
    penalty = walk.excess_weight * cost.excess + walk.lateness_weight * cost.lateness
    penalty += walk.squared_lateness_weight * cost.squared_lateness
    return float(cost.total * walk.per_weight + walk.wait_weight * cost.waits + penalty)


@kernel
def propose(walk: Record, allowed: float) -> Stretch:
    """Write a valid trial order, and return the stretch in which it differs."""
    order, chosen = walk.order, walk.chosen
    kind, patience = below(walk, 100), SAMPLE_PATIENCE
    refits = below(walk, 1000) < walk.refits
    if refits:
        begin, end = refit(walk)
    elif kind < SHIFT_PERCENT:
        delayed = (walk.weight_after[walk.focus - 1] + walk.end_weight) * walk.per_weight
        begin, end = shift_block(walk, allowed / delayed)
        patience = SHIFT_PATIENCE
    else:
        there = walk.focus + distance(walk, 70) * (2 * below(walk, 2) - 1)
        if there < 1 or there >= walk.end:
            return NOTHING
        trade = kind < SHIFT_PERCENT + TRADE_PERCENT
        begin, end = trade_places(walk, there) if trade else put_elsewhere(walk, there)
    if begin <= walk.frozen:
        return NOTHING
    hop = walk.hops[order[walk.focus]]
    if not refits and below(walk, 100) < REROUTE_PERCENT:
        chosen[hop.fork] = hop.other
    begin_trial(walk, begin)
    end = repair(walk, begin, end, patience)
    for move in range(begin if refits else walk.focus, walk.end if refits else walk.focus + 1):
        chosen[walk.hops[order[move]].fork] = order[move]
    if end == FAILED:
        return NOTHING
    while end > begin and walk.trial_order[end - 1] == order[end - 1]:
        end -= 1
    return begin, end


@kernel
def add_up(walk: Record, cost: Record) -> None:
    last = walk.trial_times[walk.end - 1]
    cost.excess, cost.lateness, cost.ends = last.excess, last.lateness, last.ends
    cost.squared_lateness, finish = last.squared_lateness, 0
    for rank in range(walk.class_count):
        walk.classes[rank].trial_finish = 0
    for sample in range(walk.sample_count):
        each = walk.classes[walk.samples[sample].rank]
        each.trial_finish = max(each.trial_finish, walk.trial_bottles[sample].ready)
    for rank in range(walk.class_count):
        each = walk.classes[rank]
        finish = max(finish, each.trial_finish * each.counts)
        cost.lateness += max(0, each.trial_finish - each.due)
    cost.total, cost.waits = last.ends + walk.end_weight * finish, last.waits


@kernel
def accept(walk: Record, begin: int, end: int) -> None:
    order = walk.order
    for move in range(begin, walk.end):
        walk.times[move] = walk.trial_times[move]
    for move in range(begin, end):
        order[move] = number = walk.trial_order[move]
        hop = walk.hops[number]
        walk.place[hop.slot], walk.chosen[hop.fork] = move, number
    look_ahead(walk, end)
    walk.cost = walk.trial_cost
    if is_lower(walk.cost, walk.best_cost):
        walk.best_cost = walk.cost
        for move in range(walk.end):
            walk.best_order[move] = order[move]


@kernel
def is_lower(one: Record, other: Record) -> bool:
    mine = one.excess, one.lateness, one.total, one.waits
    return mine < (other.excess, other.lateness, other.total, other.waits)
