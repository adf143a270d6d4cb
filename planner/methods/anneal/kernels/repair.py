"""Turns an edit into a valid order: a move that is not possible is put off until it is."""

from planner.methods.anneal.kernels.compiling import kernel
from planner.methods.anneal.kernels.records import GIVES, TAKES, Record

FAILED = -1


@kernel
def count(levels: Record, hop: Record, direction: int) -> None:
    takes, gives = hop.takes, hop.gives
    for index in range(TAKES):
        levels[takes[index]] -= direction
    for index in range(GIVES):
        levels[gives[index]] += direction


@kernel
def begin_trial(walk: Record, begin: int) -> None:
    """Bring the cursor to just before this move, and copy the state there for a trial."""
    hops, order, times = walk.hops, walk.order, walk.times
    levels, bottles = walk.levels, walk.bottles
    while walk.cursor != begin:
        forward = walk.cursor < begin
        move, direction = (walk.cursor, 1) if forward else (walk.cursor - 1, -1)
        hop = hops[order[move]]
        count(levels, hop, direction)
        bottle = bottles[hop.sample]
        bottle.fork = hop.next_fork if forward else hop.fork
        bottle.ready = times[move].done if forward else times[move].ready
        walk.cursor += direction
    for counter in range(walk.counter_count):
        walk.trial_levels[counter] = levels[counter]
    for sample in range(walk.sample_count):
        walk.trial_bottles[sample] = bottles[sample]
    walk.trial_order[begin - 1], walk.trial_times[begin - 1] = order[begin - 1], times[begin - 1]


@kernel
def is_possible(walk: Record, hop: Record) -> bool:
    levels, takes = walk.trial_levels, hop.takes
    possible: bool = (levels[takes[0]] > 0) & (levels[takes[1]] > 0)
    for index in range(hop.first_need, hop.end_need):
        need = walk.needs[index]
        possible &= levels[need.tally] >= need.count
    return possible


@kernel
def try_move(walk: Record, sample: int, move: int) -> bool:
    """Make it the trial's move, by the hop last taken at the sample's fork or else by another."""
    bottle = walk.trial_bottles[sample]
    number = usual = walk.chosen[bottle.fork]
    while True:
        hop = walk.hops[number]
        if is_possible(walk, hop):
            count(walk.trial_levels, hop, 1)
            bottle.fork, walk.trial_order[move] = hop.next_fork, number
            return True
        number = hop.other
        if number == usual:
            return False


@kernel
def repair(walk: Record, begin: int, end: int, patience: int) -> int:
    """Write the trial order from `begin` on. Returns the move from which it is the old order.

    With more than `patience` moves put off at once, the edit is taken for a deadlock.
    """
    hops, order, place, owed = walk.hops, walk.order, walk.place, walk.owed
    made, owing, settled = begin, 0, end
    for turn in range(begin, walk.end):
        owed[owing] = walk.wanted[turn] if turn < end else hops[order[turn]].sample
        index = owing
        owing += 1
        while index < owing:
            if try_move(walk, owed[index], made):
                number = walk.trial_order[made]
                hop = hops[number]
                if hop.other != number and order[place[hop.slot]] != number:
                    # On another route, all the sample's later moves are other hops too.
                    settled = max(settled, place[walk.samples[hop.sample].end_slot - 1] + 1)
                made += 1
                owing -= 1
                for later in range(index, owing):
                    owed[later] = owed[later + 1]
                index = 0
            else:
                index += 1
        if owing == 0 and made >= settled:
            return made
        if owing > patience:
            break
    return FAILED
