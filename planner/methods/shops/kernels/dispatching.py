"""Puts the moves of an order that was made without the arm into an order that suits it."""

from planner.methods.anneal.kernels.compiling import kernel
from planner.methods.anneal.kernels.records import Record
from planner.methods.shops.kernels.timing import arm_lag, measure_tails


@kernel
def dispatch(shop: Record) -> None:
    """Reorders `part`, which has been timed. Each position is filled in the same order as before.

    Of two moves that could be next, the arm takes the one that leaves the shorter chains.
    """
    measure_tails(shop, False)
    moves, candidates, end, count = shop.moves, shop.candidates, shop.part[0] + 1, 0
    for number in range(1, end):
        move = moves[number]
        move.level = (move.before > 0) + (move.opener > 0)
        if not move.level:
            candidates[count] = number
            count += 1
    last = moves[0]
    for place in range(1, end):
        chosen, start, move = 0, last.start, last
        for number in range(count):
            rival = moves[candidates[number]]
            arrival = last.start + arm_lag(shop, shop.ways[last.way], shop.ways[rival.way])
            rivals_start = max(rival.start, arrival)
            kept = longer_chain(shop, move, start, rival, rivals_start)
            turned = longer_chain(shop, rival, rivals_start, move, start)
            if not number or turned < kept or (turned == kept and rivals_start < start):
                chosen, start, move = number, rivals_start, rival
        count -= 1
        candidates[chosen] = candidates[count]
        shop.part[place], move.start, last = move.way, start, move
        moves[move.after].start = max(moves[move.after].start, start + shop.ways[move.way].busy)
        for waiting in (move.after, move.closer):
            moves[waiting].level -= 1
            if waiting < end and not moves[waiting].level:
                candidates[count] = waiting
                count += 1


@kernel
def longer_chain(shop: Record, first: Record, start: int, second: Record, earliest: int) -> int:
    """Of those through two moves, if the arm makes them in this order."""
    lag = arm_lag(shop, shop.ways[first.way], shop.ways[second.way])
    return int(max(start + first.tail, max(earliest, start + lag) + second.tail))
