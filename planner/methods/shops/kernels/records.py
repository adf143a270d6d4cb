"""The state of a walk that takes samples out of an order and fits them back, as one record."""

from collections.abc import Callable
from typing import cast

import numpy as np

from planner.methods.anneal.kernels.records import HOPS, INDEX, MOVES, NUMBER, TIME, record
from planner.methods.shops.kernels.lanes import LANE
from planner.validation import MAX_SAMPLES, MAX_STATIONS, MAX_STEPS

POSITIONS, DEPTH = 256, MAX_STEPS + 3
UNLIMITED = 0
"""The position that stands for all those of stations without a limit."""
plain = cast(Callable[[int], int], np.int64)
"""A kernel is compiled anew for each type of argument, and each constant has a type of its own."""

WAY = record(  # a hop of one sample to one position of its target
    earliest=TIME,
    carry=TIME,
    busy=TIME,  # the move and the task after it
    frees_after=TIME,  # from its start until the arm could set out with another for its source
    rest=TIME,
    max_wait=TIME,
    sample=INDEX,
    source=INDEX,
    target=INDEX,
    position=INDEX,
    first_next=INDEX,
    end_next=INDEX,
)
SAMPLE = record(
    first_way=INDEX,
    end_way=INDEX,
    latest=INDEX,  # its last move so far, in a pass over an order
    is_out=np.bool_,
    moves=INDEX,
)
MOVE = record(
    start=TIME,
    ready=TIME,  # when the task after it ends
    frees=TIME,  # when the position that it leaves can be filled again
    tail=TIME,  # the least time from its start to the finish
    idle=TIME,  # how long the arm has stood still before it, in all
    way=INDEX,
    before=INDEX,  # the sample's move before this one
    after=INDEX,
    opener=INDEX,  # the move that last emptied the position that this one fills
    closer=INDEX,  # the move that next fills the position that this one empties
    enters=INDEX,
    leaves=INDEX,
    level=INDEX,  # scratch, for reordering
)
OPENING = record(opener=INDEX, closer=INDEX)  # the moves between which a position is empty
POSITION = record(first_opening=INDEX, entries=INDEX, opener=INDEX)
CHOICE = record(  # for one move of the sample that is being fitted in
    way=INDEX,
    end_way=INDEX,
    opening=NUMBER,
    closer=INDEX,
    follows=INDEX,  # the move after which the arm makes it
    start=TIME,
    length=TIME,  # of the longest chain through the sample's moves so far
    tail=TIME,  # the least time from its start to the finish, by way of the other samples
    delay=TIME,  # of the move after it, plus the arm's idle time before that
)
VISIT = record(key=NUMBER, start=TIME, length=TIME, tail=TIME)
VISITS = 2**16

# Moves are numbered from 1. Move 0 stands for the past, and one more than the last for the future.
SHOP = record(
    seed=np.uint64,
    sample_count=NUMBER,
    position_count=NUMBER,
    clock_width=NUMBER,
    arm_free=TIME,
    arm_takes_time=np.bool_,
    keeps_arm_order=np.bool_,  # in this step; if not, the arm is left out until the end of it
    ways=(WAY, HOPS),
    samples=(SAMPLE, MAX_SAMPLES),
    empty=(TIME, (MAX_STATIONS, MAX_STATIONS)),
    # Where the walk stands. An order has the way of each move, and its length in place of move 0.
    finish=TIME,
    finish_without_arm=TIME,
    order=(INDEX, MOVES),
    best_finish=TIME,
    best_count=NUMBER,  # routes may differ in length
    best_moves=(MOVE, MOVES),
    # The step that is being tried
    taken_out=(INDEX, MAX_SAMPLES),
    part=(INDEX, MOVES),  # the order without the samples that are still out
    moves=(MOVE, MOVES),
    positions=(POSITION, POSITIONS),
    openings=(OPENING, HOPS + POSITIONS),
    clocks=(LANE, (MOVES + DEPTH) * POSITIONS),
    fitting=NUMBER,  # counts up, so that old visits need not be wiped
    visits=(VISIT, VISITS),
    choices=(CHOICE, DEPTH),
    places=(INDEX, DEPTH),
    candidates=(INDEX, MAX_SAMPLES),
    trial=(INDEX, MOVES),
    trial_moves=(MOVE, MOVES),
    best_trial=(INDEX, MOVES),
)
