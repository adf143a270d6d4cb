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
        chosen, start, move = 0, 0, last
        for number in range(count):
            rival = moves[candidates[number]]
            way, rivals_way = shop.ways[move.way], shop.ways[rival.way]
            rivals_start = max(
                rival.start, last.start + arm_lag(shop, shop.ways[last.way], rivals_way)
            )
            kept = max(
                start + move.tail,
                max(rivals_start, start + arm_lag(shop, way, rivals_way)) + rival.tail,
            )
            turned = max(
                rivals_start + rival.tail,
                max(start, rivals_start + arm_lag(shop, rivals_way, way)) + move.tail,
            )
            if not number or turned < kept or (turned == kept and rivals_start < start):
                chosen, start, move = number, rivals_start, rival
        count -= 1
        candidates[chosen], shop.part[place], move.start, last = (
            candidates[count],
            move.way,
            start,
            move,
        )
        moves[move.after].start = max(moves[move.after].start, start + shop.ways[move.way].busy)
        for waiting in (move.after, move.closer):
            moves[waiting].level -= 1
            if waiting < end and not moves[waiting].level:
                candidates[count] = waiting
                count += 1
