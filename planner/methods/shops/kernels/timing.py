"""The times of an order, with the arm or as if it were always at hand."""

import numpy as np

from planner.layout import NEVER
from planner.methods.anneal.kernels.compiling import kernel
from planner.methods.anneal.kernels.records import Record
from planner.methods.shops.kernels.lanes import LANES, greater, load, store
from planner.methods.shops.kernels.records import UNLIMITED, plain


@kernel
def copy_order(source: Record, target: Record) -> None:
    for move in range(source[0] + 1):
        target[move] = source[move]


@kernel
def arm_lag(shop: Record, one: Record, other: Record) -> int:
    """The least time between the starts of two ways that the arm takes in a row."""
    return int(one.carry + shop.empty[one.target, other.source])


@kernel
def time_order(shop: Record, order: Record, moves: Record, with_arm: bool) -> int:
    """Fills in `moves`, and returns the finish: NEVER if no times keep the longest waits.

    A wait that is too long puts off the move before it, and the timing goes back there. If that
    in turn puts off the pick-up, no delay can help.
    """
    for sample in range(shop.sample_count):
        shop.samples[sample].latest = 0
    for position in range(shop.position_count):
        shop.positions[position].opener = 0
    moves[0].start, finish = shop.arm_free, 0
    for reached in range(1, order[0] + 1):
        move, way = moves[np.uint32(reached)], shop.ways[order[np.uint32(reached)]]
        before = shop.samples[way.sample].latest
        move.way, move.start, move.before = order[np.uint32(reached)], way.earliest, before
        move.enters, move.leaves = way.position, moves[before].enters
        move.opener = shop.positions[way.position].opener
        shop.samples[way.sample].latest = shop.positions[move.leaves].opener = reached
        shop.positions[UNLIMITED].opener = 0
        number, went_back = np.uint32(reached), False
        while True:
            move = moves[number]
            way, ready = shop.ways[move.way], moves[move.before].ready
            start = max(move.start, ready, moves[move.opener].frees)
            if with_arm:
                last = moves[np.uint32(number - 1)]
                start = max(start, last.start + arm_lag(shop, shop.ways[last.way], way))
            if went_back and number == reached and start > move.start:
                return NEVER
            move.start, move.ready, move.frees = start, start + way.busy, start + way.frees_after
            finish = max(finish, start + way.busy)
            if start - ready > way.max_wait:
                moves[move.before].start += start - ready - way.max_wait
                number, went_back = move.before, True
            elif number == reached:
                break
            else:
                number = np.uint32(number + 1)
    return finish


@kernel
def measure_tails(shop: Record, with_arm: bool) -> None:
    """Also links each move of the part to those that wait for it."""
    moves, end = shop.moves, plain(shop.part[0]) + 1
    moves[end].tail, moves[end].way = -NEVER, 0
    for number in range(1, end):
        move = moves[np.uint32(number)]
        move.after = move.closer = end
        move.tail = shop.ways[move.way].busy
        moves[move.before].after = moves[move.opener].closer = number
    number = end - 1
    while number:
        move = moves[np.uint32(number)]
        way, after = shop.ways[move.way], moves[move.after]
        tail = max(move.tail, way.busy + after.tail, way.frees_after + moves[move.closer].tail)
        if with_arm:
            following = moves[np.uint32(number + 1)]
            tail = max(tail, arm_lag(shop, way, shop.ways[following.way]) + following.tail)
        move.tail, number = tail, number - 1
        pulled = tail - way.busy - shop.ways[after.way].max_wait
        if pulled > after.tail and move.after < end:
            after.tail, number = pulled, plain(move.after)


@kernel
def list_openings(shop: Record, with_arm: bool) -> None:
    """Also gives each move a *clock*: how often each position must have been filled by then."""
    moves, end = shop.moves, shop.part[0] + 1
    for number in range(shop.position_count):
        position = shop.positions[number]
        position.entries = 0
        opening = shop.openings[position.first_opening]
        opening.opener, opening.closer = 0, end
    for number in range(1, end):
        move = moves[np.uint32(number)]
        if with_arm:
            join_clocks(shop, number, number - 1, number - 1)
            last = moves[np.uint32(number - 1)]
            lag = arm_lag(shop, shop.ways[last.way], shop.ways[move.way])
            move.idle = last.idle + move.start - last.start - lag
        else:
            join_clocks(shop, number, plain(move.before), plain(move.opener))
        if move.leaves != UNLIMITED:
            position = shop.positions[move.leaves]
            opening = shop.openings[position.first_opening + position.entries]
            opening.opener, opening.closer = number, end
        if move.enters != UNLIMITED:
            position = shop.positions[move.enters]
            shop.openings[position.first_opening + position.entries].closer = number
            position.entries += 1
            shop.clocks[np.uint64(number * shop.clock_width + move.enters)] = position.entries


@kernel
def join_clocks(shop: Record, number: int, one: int, other: int) -> None:
    clocks, width = shop.clocks, shop.clock_width
    for lane in range(0, width, LANES):
        joined = greater(load(clocks, one * width + lane), load(clocks, other * width + lane))
        store(clocks, number * width + lane, joined)


@kernel
def clock(shop: Record, number: int, position: int) -> int:
    return int(shop.clocks[np.uint64(number * shop.clock_width + position)])
