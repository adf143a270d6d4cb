"""The state of a walk through the orders of a model, as one record that kernels can read.

Its arrays have room for the largest problem. Kernels then pass one pointer about and are compiled
once, and the memory that a small problem does not touch costs nothing.
"""

from typing import Any

import numpy as np

from planner.validation import MAX_CHOICES, MAX_MOVES, MAX_SAMPLES, MAX_STATIONS, MAX_STEPS

Record = Any
"""A numpy record or an array. Kernels read a record's fields as attributes."""

INDEX, NUMBER, TIME = np.uint32, np.int64, np.int64
MOVES, HOPS, COUNTERS = MAX_MOVES + 2, MAX_CHOICES + 1, 2**16
TAKES, GIVES = 2, 4
"""The most counters that one hop lowers and raises. Spare counters fill the unused places."""


def record(**fields: Any) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


HOP = record(
    carry=TIME,
    busy=TIME,  # the move and the task after it
    max_wait=TIME,
    due=TIME,  # of a sample's last hop; NEVER for the others
    weight=NUMBER,  # of a sample's last hop; 0 for the others
    is_rest=np.bool_,  # no move at all: it pads a route to the length of the sample's longest
    sample=INDEX,
    rank=INDEX,
    source=INDEX,
    target=INDEX,
    open=INDEX,
    slot=INDEX,  # one for each move that a sample has to make, whichever hop it takes
    fork=INDEX,  # the first of the hops that the bottle can choose from here
    other=INDEX,  # the next of them, in a ring
    next_fork=INDEX,
    takes=(INDEX, TAKES),
    gives=(INDEX, GIVES),
    first_need=INDEX,
    end_need=INDEX,
)
NEED = record(tally=INDEX, count=np.int32)
SAMPLE = record(first_slot=NUMBER, end_slot=NUMBER, twins=NUMBER, rank=NUMBER)
CLASS = record(due=TIME, counts=np.bool_, trial_finish=TIME)
BOTTLE = record(ready=TIME, fork=INDEX)
TIMES = record(
    start=TIME,
    ready=TIME,  # when the task before the move ends
    done=TIME,  # when the task after it does
    arm_free=TIME,
    floor=TIME,  # the start to which the next wait has pulled it
    max_wait=TIME,  # the hop's, or more where that cannot be kept
    # Sums, up to and with this move
    waits=TIME,  # of open bottles
    excess=TIME,
    lateness=TIME,
    squared_lateness=np.float64,
    ends=TIME,  # by their weights
    arm_at=INDEX,
    pulled=np.int32,  # the move that its wait has pulled, or else itself
    earliest_pulled=np.int32,  # by this move or any later one
    is_pulling=np.bool_,
)
ENTRY = record(  # a move in the book of a refit
    start=TIME,
    arm_free=TIME,
    hop=INDEX,
    source=INDEX,
    arm_at=INDEX,
    # Only while its gap is sought
    first_hop=INDEX,
    ready=TIME,
    last_ready=TIME,  # if the move before it were as late as its own gap allows
    gap=np.int32,
    first_gap=np.int32,
    tried_all=np.bool_,
)
COST = record(
    excess=TIME, lateness=TIME, total=TIME, ends=TIME, waits=TIME, squared_lateness=np.float64
)

# Moves are numbered from 1. Move 0 stands for whatever brought the arm to where it begins.
WALK = record(
    seed=np.uint64,
    end=NUMBER,  # one more than the number of the last move
    sample_count=NUMBER,
    class_count=NUMBER,
    counter_count=NUMBER,
    frozen=NUMBER,
    refits=NUMBER,  # of a thousand steps
    tolerance=TIME,  # the most by which a refit overfills a gap
    end_weight=NUMBER,
    per_weight=np.float64,  # turns a total into seconds
    excess_weight=np.float64,
    lateness_weight=np.float64,
    squared_lateness_weight=np.float64,
    overtakings=NUMBER,
    wait_weight=np.float64,
    focus=NUMBER,  # edits are made around this move; 0 until the walk has timed its first order
    cursor=NUMBER,  # `levels` and `bottles` are as they stand before this move
    cost=COST,
    trial_cost=COST,
    best_cost=COST,
    # The model
    hops=(HOP, HOPS),
    needs=(NEED, HOPS),
    empty=(TIME, (MAX_STATIONS, MAX_STATIONS)),
    samples=(SAMPLE, MAX_SAMPLES),
    classes=(CLASS, MAX_SAMPLES),
    # Where the walk stands
    order=(INDEX, MOVES),  # the hop of each move
    times=(TIMES, MOVES),
    tails=(TIME, MOVES),  # the least time from a move's start to the finish that counts
    weight_after=(NUMBER, MOVES),  # of the samples that end after each move
    place=(NUMBER, MOVES),  # the move that fills each slot
    chosen=(INDEX, HOPS),  # the hop last taken at each fork
    levels=(np.int32, COUNTERS),
    bottles=(BOTTLE, MAX_SAMPLES),
    best_order=(INDEX, MOVES),
    # The step that is being tried
    wanted=(INDEX, MOVES),  # the samples that should move, in turn
    owed=(INDEX, MOVES),  # those of them that cannot yet
    taken=(INDEX, MAX_SAMPLES),  # the samples that a refit takes out
    book=(ENTRY, MOVES),
    path=(ENTRY, MAX_STEPS + 2),
    trial_order=(INDEX, MOVES),
    trial_times=(TIMES, MOVES),
    trial_levels=(np.int32, COUNTERS),
    trial_bottles=(BOTTLE, MAX_SAMPLES),
)
