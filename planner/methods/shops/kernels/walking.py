"""Annealing whose step takes a few samples out of the order, and fits them back one by one.

Taking samples out leaves a valid order, so no step has a deadlock to repair. Where the arm takes
time, half of the steps keep its order among the other samples. The rest leave it out, which lets
those slide past each other, and then dispatch it anew.
"""

from planner.layout import NEVER
from planner.methods.anneal.kernels.chance import allowance, below
from planner.methods.anneal.kernels.compiling import entry_point, kernel
from planner.methods.anneal.kernels.records import Record
from planner.methods.shops.kernels.dispatching import dispatch
from planner.methods.shops.kernels.fitting import fit_in
from planner.methods.shops.kernels.records import plain
from planner.methods.shops.kernels.timing import copy_order, time_order

FEWEST_OUT, MOST_OUT = 2, 5
MOST_ROOM = 0.6
"""A step is given up early unless it leaves room for each sample that is still out: up to this
share of what a sample adds to the finish on average."""


@entry_point
def refit_samples(shops: Record, steps: int, temperature: float) -> None:
    shop = shops[0]
    timed = shop.arm_takes_time
    for _ in range(steps):
        shop.keeps_arm_order = timed and below(shop, plain(2)) == 0
        dispatches = timed and not shop.keeps_arm_order
        limit = shop.finish + int(allowance(shop, temperature))
        fitting_limit = limit - dispatches * (shop.finish - shop.finish_without_arm) // 2
        room = int(MOST_ROOM * below(shop, plain(100)) / 100 * shop.finish / shop.sample_count)
        out, finish = take_out(shop), plain(0)
        while out and finish < NEVER:
            out -= 1
            blinks = out > 0 and below(shop, plain(2)) == 0
            sample = shop.samples[shop.taken_out[out]]
            finish = fit_in(shop, sample, fitting_limit - out * room, blinks)
        if finish > limit:
            continue
        without_arm = time_order(shop, shop.part, shop.moves, not timed) if timed else finish
        if dispatches:
            dispatch(shop)
            finish = time_order(shop, shop.part, shop.moves, timed)
        if finish <= limit:
            shop.finish, shop.finish_without_arm = finish, without_arm
            copy_order(shop.part, shop.order)
            if finish < shop.best_finish:
                shop.best_finish = time_order(shop, shop.order, shop.best_moves, timed)
                shop.best_count = shop.order[0]


@kernel
def take_out(shop: Record) -> int:
    """Leaves the order without them in `part`, and returns how many they are."""
    order, samples = shop.order, shop.samples
    count = FEWEST_OUT + below(shop, plain(MOST_OUT - FEWEST_OUT + 1))
    count = min(count, shop.sample_count)
    for sample in range(shop.sample_count):
        samples[sample].is_out = False
    taken = 0
    while taken < count:
        sample = below(shop, shop.sample_count)
        if not samples[sample].is_out:
            samples[sample].is_out, shop.taken_out[taken] = True, sample
            taken += 1
    kept = 0
    for move in range(1, order[0] + 1):
        shop.part[kept + 1] = order[move]
        kept += not samples[shop.ways[order[move]].sample].is_out
    shop.part[0] = kept
    return count
