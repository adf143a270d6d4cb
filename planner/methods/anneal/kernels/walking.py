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
from planner.methods.anneal.kernels.repair import FAILED, begin_trial, repair
from planner.methods.anneal.kernels.timing import measure_tails, put_off, time_moves

STEPS_PER_FOCUS = 16
"""The focus creeps along the order, so that the cursor seldom has far to go."""
SHIFT_PERCENT, TRADE_PERCENT, REROUTE_PERCENT = 70, 15, 20
SHIFT_PATIENCE, SAMPLE_PATIENCE = 1, 4
PUT_OFF_ROUNDS = 3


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
        if begin < end and might_pass(walk, begin, end, limit):
            begin = weigh(walk, begin, end, limit)
            if energy(walk, walk.trial_cost) <= limit:
                accept(walk, begin, end)
        if step % STEPS_PER_FOCUS == 0:
            walk.focus = max(walk.frozen + 1, (walk.focus + 1) % walk.end)


@kernel
def energy(walk: Record, cost: Record) -> float:
    penalty = walk.excess_weight * cost.excess + walk.lateness_weight * cost.lateness
    return float(cost.finish + walk.wait_weight * cost.waits + penalty)


@kernel
def propose(walk: Record, allowed: float) -> Stretch:
    """Write a valid trial order, and return the stretch in which it differs."""
    kind, patience = below(walk, 100), SAMPLE_PATIENCE
    if kind < SHIFT_PERCENT:
        begin, end = shift_block(walk, allowed)
        patience = SHIFT_PATIENCE
    else:
        there = walk.focus + distance(walk, 70) * (2 * below(walk, 2) - 1)
        if there < 1 or there >= walk.end:
            return NOTHING
        trade = kind < SHIFT_PERCENT + TRADE_PERCENT
        begin, end = trade_places(walk, there) if trade else put_elsewhere(walk, there)
    if begin <= walk.frozen:
        return NOTHING
    order, chosen = walk.order, walk.chosen
    hop = walk.hops[order[walk.focus]]
    if below(walk, 100) < REROUTE_PERCENT:
        chosen[hop.fork] = hop.other
    begin_trial(walk, begin)
    end = repair(walk, begin, end, patience)
    chosen[hop.fork] = order[walk.focus]
    if end == FAILED:
        return NOTHING
    while end > begin and walk.trial_order[end - 1] == order[end - 1]:
        end -= 1
    return begin, end


@kernel
def might_pass(walk: Record, begin: int, end: int, limit: float) -> bool:
    """Time the changed moves and one more, whose old tail then tells how the day would end."""
    for rank in range(walk.class_count):
        each = walk.classes[rank]
        each.trial_finish = each.finish
    walk.trial_order[end] = walk.order[end]
    time_moves(walk, begin, min(end + 1, walk.end), False)
    if end == walk.end:
        return True
    new, old = walk.trial_times[end], walk.times[end]
    waits = walk.cost.waits + new.waits - old.waits
    return bool(new.start + walk.tails[end] + walk.wait_weight * waits <= limit)


@kernel
def weigh(walk: Record, begin: int, end: int, limit: float) -> int:
    """Time the rest of the trial and fill in its cost. Returns the first move with new times."""
    for move in range(end + 1, walk.end):
        walk.trial_order[move] = walk.order[move]
    cost, timed = walk.trial_cost, min(end + 1, walk.end)
    for rounds in range(PUT_OFF_ROUNDS + 1):
        time_moves(walk, timed, walk.end, rounds > 0)
        add_up(walk, cost)
        hopeless = energy(walk, cost) - walk.excess_weight * cost.excess > limit
        if cost.excess == 0 or hopeless or rounds == PUT_OFF_ROUNDS:
            break
        timed = put_off(walk, begin)
        if timed == NEVER:
            break
        begin = timed = min(begin, timed)
        begin_trial(walk, begin)
    return begin


@kernel
def add_up(walk: Record, cost: Record) -> None:
    last = walk.trial_times[walk.end - 1]
    cost.excess, cost.lateness, cost.finish, cost.waits = last.excess, 0, 0, last.waits
    for rank in range(walk.class_count):
        each = walk.classes[rank]
        cost.finish = max(cost.finish, each.trial_finish * each.counts)
        cost.lateness += max(0, each.trial_finish - each.due)


@kernel
def accept(walk: Record, begin: int, end: int) -> None:
    order = walk.order
    for move in range(begin, walk.end):
        walk.times[move] = walk.trial_times[move]
    for move in range(begin, end):
        order[move] = number = walk.trial_order[move]
        hop = walk.hops[number]
        walk.place[hop.slot], walk.chosen[hop.fork] = move, number
    for rank in range(walk.class_count):
        each = walk.classes[rank]
        each.finish = each.trial_finish
    measure_tails(walk, end)
    walk.cost = walk.trial_cost
    if is_lower(walk.cost, walk.best_cost):
        walk.best_cost = walk.cost
        for move in range(walk.end):
            walk.best_order[move] = order[move]


@kernel
def is_lower(one: Record, other: Record) -> bool:
    mine = one.excess, one.lateness, one.finish, one.waits
    return mine < (other.excess, other.lateness, other.finish, other.waits)
