"""The long step of the walk: some samples are taken out, and fitted back in another order.

The other moves keep their times meanwhile, in a *book*. A sample takes the first gaps in it that
have room and that it overfills by no more than a tolerance. So it finds its place by the clock,
where the short steps would leave it among moves that it no longer belongs with.
"""

from planner.layout import NEVER
from planner.methods.anneal.kernels.chance import below
from planner.methods.anneal.kernels.compiling import kernel
from planner.methods.anneal.kernels.edits import NOTHING, Stretch
from planner.methods.anneal.kernels.records import Record
from planner.methods.anneal.kernels.repair import begin_trial, count, is_possible

MOST_TAKEN, MOST_EARLIER = 7, 8
IN_A_ROW_PERCENT, ANY_STATION_PERCENT, WHOLE_PERCENT, REROUTE_PERCENT = 70, 40, 80, 20
EFFORT = 12
"""A sample is given up after so many tries for each move in the book."""


@kernel
def refit(walk: Record) -> Stretch:
    """Writes `wanted` and `chosen`."""
    if below(walk, 100) < walk.overtakings:
        taken = choose_those_ahead(walk)
    else:
        taken = choose_those_behind(walk)
        reorder(walk, taken)
    begin = where_to_begin(walk, taken)
    if begin >= walk.end:
        return NOTHING
    begin_trial(walk, begin)
    length = write_book(walk, begin, taken)
    tolerance = below(walk, walk.tolerance)
    for turn in range(taken):
        sample = walk.taken[turn]
        count_moves_from(walk, sample, begin, -1)
        if walk.place[walk.samples[sample].end_slot - 1] >= begin:
            depth = find_gaps(walk, sample, length, tolerance)
            if depth == 0:
                return NOTHING
            length = enter_in_book(walk, depth, length)
    for entry in range(1, length):
        hop = walk.hops[walk.book[entry].hop]
        walk.wanted[begin + entry - 1], walk.chosen[hop.fork] = hop.sample, walk.book[entry].hop
    return begin, walk.end


@kernel
def choose_those_ahead(walk: Record) -> int:
    """The one in focus, and then some whose long tasks come before its own at the same stations."""
    hops, order, samples = walk.hops, walk.order, walk.taken
    samples[0] = hops[order[walk.focus]].sample
    own, most, taken = walk.samples[samples[0]], 2 + below(walk, MOST_TAKEN - 1), 1
    for move in range(walk.place[own.end_slot - 1], walk.frozen, -1):
        hop, is_ahead = hops[order[move]], False
        if hop.busy > walk.tolerance and taken < most:
            for slot in range(own.first_slot, own.end_slot):
                place = walk.place[slot]
                is_ahead |= place > move and hops[order[place]].target == hop.target
        if is_ahead and not is_taken(walk, hop.sample, taken):
            for turn in range(taken, 1, -1):
                samples[turn] = samples[turn - 1]
            samples[1] = hop.sample
            taken += 1
    return taken


@kernel
def choose_those_behind(walk: Record) -> int:
    """The one in focus, and some of those that come to the same station after it."""
    hops, order = walk.hops, walk.order
    station, most = hops[order[walk.focus]].target, 1 + below(walk, MOST_TAKEN)
    sparseness = 1 if below(walk, 100) < IN_A_ROW_PERCENT else 2 + below(walk, 6)
    anywhere = below(walk, 100) < ANY_STATION_PERCENT
    taken = 0
    for move in range(walk.focus, walk.end):
        hop = hops[order[move]]
        drawn = taken == 0 or ((anywhere or hop.target == station) and below(walk, sparseness) == 0)
        if drawn and not is_taken(walk, hop.sample, taken):
            walk.taken[taken] = hop.sample
            taken += 1
            if taken == most:
                break
    return taken


@kernel
def is_taken(walk: Record, sample: int, taken: int) -> bool:
    found = False
    for turn in range(taken):
        found |= walk.taken[turn] == sample
    return found


@kernel
def where_to_begin(walk: Record, taken: int) -> int:
    """Where the first of them sets out, or at the move before the one in focus."""
    hop = walk.hops[walk.order[walk.focus]]
    begin = walk.place[max(hop.slot - 1, walk.samples[hop.sample].first_slot)]
    if below(walk, 100) < WHOLE_PERCENT:
        for turn in range(taken):
            begin = min(begin, walk.place[walk.samples[walk.taken[turn]].first_slot])
    return int(max(begin - below(walk, MOST_EARLIER), walk.frozen + 1))


@kernel
def reorder(walk: Record, taken: int) -> None:
    """The last goes first, the first goes last, or all are shuffled."""
    samples, kind = walk.taken, below(walk, 3)
    for turn in range(1, taken):
        one = taken - turn if kind == 0 else turn
        other = below(walk, turn + 1) if kind == 2 else one - 1
        samples[one], samples[other] = samples[other], samples[one]


@kernel
def count_moves_from(walk: Record, sample: int, begin: int, direction: int) -> None:
    for slot in range(walk.samples[sample].first_slot, walk.samples[sample].end_slot):
        if walk.place[slot] >= begin:
            count(walk.trial_levels, walk.hops[walk.order[walk.place[slot]]], direction)


@kernel
def write_book(walk: Record, begin: int, taken: int) -> int:
    """Entry 0 is the move before `begin`. Until its turn, a sample taken out is as if done."""
    length = 0
    for move in range(begin - 1, walk.end):
        hop, times = walk.hops[walk.order[move]], walk.times[move]
        if move < begin or not is_taken(walk, hop.sample, taken):
            entry = walk.book[length]
            entry.hop, entry.start, entry.source = walk.order[move], times.start, hop.source
            entry.arm_at, entry.arm_free = times.arm_at, times.arm_free
            if hop.is_rest and length:
                rest_after(entry, walk.book[length - 1])
            length += 1
    for turn in range(taken):
        count_moves_from(walk, walk.taken[turn], begin, 1)
    return length


@kernel
def rest_after(entry: Record, before: Record) -> None:
    entry.start = entry.arm_free = before.arm_free
    entry.source = entry.arm_at = before.arm_at


@kernel
def find_gaps(walk: Record, sample: int, length: int, tolerance: int) -> int:
    """Depth first. Fills `path` and returns its length, or 0. A gap has the next entry's number."""
    hops, book, path, levels = walk.hops, walk.book, walk.path, walk.trial_levels
    bottle = walk.trial_bottles[sample]
    depth, gap = 0, 1
    begin_fork(walk, path[0], bottle.fork, gap)
    path[0].ready = path[0].last_ready = bottle.ready
    for _ in range(EFFORT * (length + 20)):
        here = path[depth]
        before = path[depth - 1] if depth and here.first_gap == gap else book[gap - 1]
        hop, passed = hops[here.hop], hops[book[min(gap, length - 1)].hop]
        # The bottle cannot stay beyond a move that needs its place.
        is_last = gap == length or (levels[passed.takes[0]] < 1) | (levels[passed.takes[1]] < 1)
        if not here.tried_all:
            here.gap = gap
            if is_possible(walk, hop) and fits(walk, depth, before, length, tolerance, is_last):
                count(levels, hop, 1)
                depth += 1
                if hop.slot + 1 == walk.samples[sample].end_slot:
                    count_entries(walk, book, 1, gap, -1)
                    count_entries(walk, path, 0, depth, -1)
                    return depth
                begin_fork(walk, path[depth], hop.next_fork, gap)
            else:
                take_another_hop(walk, here)
        elif not (is_last or hop.is_rest or before.arm_free > here.last_ready + hop.max_wait):
            count(levels, passed, 1)
            here.tried_all, gap = False, gap + 1
        elif depth:
            count_entries(walk, book, here.first_gap, gap, -1)
            depth, gap = depth - 1, here.first_gap
            count(levels, hops[path[depth].hop], -1)
            take_another_hop(walk, path[depth])
        else:
            break
    return 0


@kernel
def fits(
    walk: Record, depth: int, before: Record, length: int, tolerance: int, is_last: bool
) -> bool:
    """Whether this step of the path can be made in its gap. Fills in its times."""
    here, onward = walk.path[depth], walk.path[depth + 1]
    hop, after = walk.hops[here.hop], walk.book[here.gap]
    if hop.is_rest:
        rest_after(here, before)
        onward.ready, onward.last_ready = here.ready, here.last_ready
        return True
    start = max(here.ready, before.arm_free + walk.empty[before.arm_at, hop.source])
    latest = min(NEVER, here.last_ready + hop.max_wait)
    if start > latest:
        return False
    if here.gap < length:
        latest_in_gap = after.start - hop.carry - walk.empty[hop.target, after.source]
        overfill = 2 * tolerance if is_last else tolerance if here.ready <= after.start else 0
        if start > latest_in_gap + overfill:
            return False
        latest = max(start, min(latest, latest_in_gap))
    here.start, here.source = start, hop.source
    here.arm_at, here.arm_free = hop.target, start + hop.carry
    onward.ready, onward.last_ready = start + hop.busy, latest + hop.busy
    return True


@kernel
def take_another_hop(walk: Record, step: Record) -> None:
    step.hop = walk.hops[step.hop].other
    step.tried_all = step.hop == step.first_hop


@kernel
def count_entries(walk: Record, entries: Record, begin: int, end: int, direction: int) -> None:
    for entry in range(begin, end):
        count(walk.trial_levels, walk.hops[entries[entry].hop], direction)


@kernel
def begin_fork(walk: Record, step: Record, fork: int, gap: int) -> None:
    hop = walk.chosen[fork]
    while below(walk, 100) < REROUTE_PERCENT:
        hop = walk.hops[hop].other
    step.hop = step.first_hop = hop
    step.first_gap, step.tried_all = gap, False


@kernel
def enter_in_book(walk: Record, depth: int, length: int) -> int:
    """Returns the book's new length."""
    book, old = walk.book, length
    for step in range(depth - 1, -1, -1):
        while old > walk.path[step].gap:
            old -= 1
            book[old + step + 1] = book[old]
        book[old + step] = walk.path[step]
    return length + depth
