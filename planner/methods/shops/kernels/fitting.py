"""Fits a whole sample into an order, where it cannot deadlock and the chain through it is shortest.

At each step the sample takes an *opening* of a position: after one bottle has left it, and before
the next comes. That deadlocks just if a move that opens one of them has to wait for a move that
closes an earlier one, which the clocks tell. Starts and tails give a least length for the chain
through the sample, by which a depth-first search drops nearly all choices without timing them.
"""

import numpy as np

from planner.layout import NEVER
from planner.methods.anneal.kernels.chance import below
from planner.methods.anneal.kernels.compiling import kernel
from planner.methods.anneal.kernels.records import MOVES, Record
from planner.methods.shops.kernels.records import VISITS, plain
from planner.methods.shops.kernels.timing import (
    arm_lag,
    clock,
    copy_order,
    join_clocks,
    list_openings,
    measure_tails,
    time_order,
)

MOST_EFFORT = 100_000
"""For one sample, in moves timed. Trying a place counts as ten. Few fittings come near it."""


@kernel
def fit_in(shop: Record, sample: Record, limit: int, blinks: bool) -> int:
    """Adds it to `part`, and returns the finish. NEVER if that would be later than `limit`.

    If it `blinks`, it overlooks some places, so that the sample need not go back where it was.
    """
    with_arm = shop.keeps_arm_order
    without = time_order(shop, shop.part, shop.moves, with_arm)
    if without > limit:
        return NEVER
    measure_tails(shop, with_arm)
    list_openings(shop, with_arm)
    shop.fitting = (shop.fitting + 1) % 2**20
    choices, shortest, finish = shop.choices, limit + 1, NEVER
    effort = MOST_EFFORT + 20 * shop.part[0]
    choices[0].closer, choices[0].delay, choices[0].tail = shop.part[0] + 1, -NEVER, -NEVER
    depth, choice = plain(1), choices[1]
    choice.way, choice.end_way, choice.opening = sample.first_way, sample.end_way, -1
    while depth and effort > 0:
        effort -= 10
        choice = choices[depth]
        way = shop.ways[choice.way]
        if not next_place(shop, depth, shortest):
            choice.way, choice.opening = choice.way + 1, -1
            depth -= choice.way == choice.end_way
            continue
        if (blinks and not below(shop, plain(sample.moves))) or is_outdone(shop, choice):
            continue
        if way.first_next < way.end_next:
            depth += 1
            choice = choices[depth]
            choice.way, choice.end_way, choice.opening = way.first_next, way.end_next, -1
            continue
        weave(shop, depth)
        effort -= shop.trial[0]
        found = time_order(shop, shop.trial, shop.trial_moves, with_arm)
        length = found if found > without else chain_length(shop, depth)
        if length < shortest:
            shortest, finish = length, found
            copy_order(shop.trial, shop.best_trial)
    if finish <= limit:
        copy_order(shop.best_trial, shop.part)
    return finish


@kernel
def next_place(shop: Record, depth: int, shortest: int) -> bool:
    """Moves the choice on to the next place for its way at which the chain could be shorter."""
    choice, last = shop.choices[np.uint32(depth)], shop.choices[np.uint32(depth - 1)]
    moves = shop.moves
    way, last_way = shop.ways[choice.way], shop.ways[last.way]
    position, with_arm = shop.positions[way.position], shop.keeps_arm_order
    ready = max(way.earliest, last.start + last_way.busy)
    pulled = max(-NEVER, last.tail - last_way.busy - way.max_wait)
    pushed = max(pulled, way.frees_after + moves[last.closer].tail)
    tail = max(way.rest, pushed)
    so_far = plain(last.follows) if with_arm else MOVES + depth - 1
    follows = plain(choice.follows) + 1
    if choice.opening < 0:
        choice.opening, follows = clock(shop, so_far, way.position), plain(last.follows)
    elif not with_arm:
        choice.opening += 1
    while choice.opening <= position.entries:
        opening = shop.openings[np.uint32(position.first_opening + choice.opening)]
        opener = plain(opening.opener)
        start = max(ready, moves[opening.opener].frees)
        length = max(last.length, start + tail)
        if length >= shortest or clock(shop, opener, last_way.position) > last.opening:
            return False
        onward = way.busy + moves[opening.closer].tail
        choice.start, choice.length, choice.tail = start, length, pushed
        choice.closer = opening.closer
        if with_arm:
            if next_gap(shop, choice, last, max(follows, opener), max(tail, onward), shortest):
                return True
        elif start + onward < shortest:
            join_clocks(shop, MOVES + depth, so_far, opener)
            return True
        choice.opening += 1
    return False


@kernel
def next_gap(
    shop: Record, choice: Record, last: Record, first: int, tail: int, shortest: int
) -> bool:
    """Finds a move for the choice to follow in the arm's order, while its opening lasts.

    The delay that the last choice gave the arm lives on, but for the idle time since.
    """
    moves, way = shop.moves, shop.ways[choice.way]
    for gap in range(first, min(choice.closer, last.closer)):
        move, following = moves[np.uint32(gap)], moves[np.uint32(gap + 1)]
        start = choice.start
        if gap > last.follows or not last.way:
            delayed = move.start + max(0, last.delay - move.idle)
            start = max(start, delayed + arm_lag(shop, shop.ways[move.way], way))
        if start + tail >= shortest:
            break
        lag = arm_lag(shop, way, shop.ways[following.way])
        if start + lag + following.tail < shortest:
            choice.start, choice.follows = start, gap
            choice.tail = max(choice.tail, lag + following.tail)
            choice.length = max(choice.length, start + max(way.rest, choice.tail))
            choice.delay = start + lag - following.start + following.idle
            return True
    return False


@kernel
def is_outdone(shop: Record, choice: Record) -> bool:
    """The search has gone on from this place before, with times as good. If not, this is noted.

    That may have been with worse clocks, so a little is lost. But without it, every further
    station to choose from would double the work.
    """
    way = shop.ways[choice.way]
    place = plain(choice.follows) if shop.keeps_arm_order else choice.opening
    key = (shop.fitting << 40) + (plain(choice.way) << 20) + place
    visit = shop.visits[np.uint32((plain(choice.way) * 509 + place) % VISITS)]
    as_good = visit.start <= choice.start and visit.length <= choice.length
    if visit.key == key and as_good and visit.tail <= choice.tail:
        return bool(way.first_next < way.end_next)  # a last move is judged by its true times
    visit.key, visit.start, visit.length = key, choice.start, choice.length
    visit.tail = choice.tail if shop.ways[way.first_next].max_wait < NEVER else -NEVER
    return False


@kernel
def weave(shop: Record, count: int) -> None:
    """Makes `trial` of the part and the choices. A move's level is how many of these precede it."""
    moves, choices, places, end = shop.moves, shop.choices, shop.places, shop.part[0] + 1
    for number in range(end + 1):
        moves[number].level = 0
    for depth in range(1, count + 1):
        later = choices[depth].follows + 1 if shop.keeps_arm_order else choices[depth - 1].closer
        moves[later].level, places[depth] = depth, 0
    places[0] = 0
    for number in range(1, end):
        move = moves[np.uint32(number)]
        if shop.keeps_arm_order:
            move.level = max(move.level, moves[np.uint32(number - 1)].level)
        else:
            move.level = max(move.level, moves[move.before].level, moves[move.opener].level)
        places[move.level] += 1
    place = 0
    for depth in range(count + 1):
        shop.trial[place] = choices[depth].way
        place, places[depth] = place + places[depth] + 1, place + 1
    for number in range(1, end):
        move = moves[np.uint32(number)]
        shop.trial[places[move.level]] = move.way
        places[move.level] += 1
    shop.trial[0] = end - 1 + count


@kernel
def chain_length(shop: Record, count: int) -> int:
    """Through the sample, by the times of the trial."""
    length = shop.choices[count].length
    for depth in range(1, count + 1):
        move = shop.trial_moves[shop.places[depth - 1]]
        closer = shop.moves[shop.choices[depth - 1].closer]
        length = max(length, move.ready, move.frees + closer.tail)
    return int(length)
