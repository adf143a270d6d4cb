"""Beam search for the line in which samples pass a row of single stations.

A node is the beginning of a line. It has an *outlook* at each station: when the whole would end if
that station never stood idle again. Its score is a weighted mean of these, and something for their
spread, since the makespan will be the greatest of them.
"""

import numpy as np

from planner.methods.anneal.kernels.compiling import entry_point, kernel
from planner.methods.anneal.kernels.records import INDEX, NUMBER, Record, record
from planner.methods.shops.kernels.lanes import (
    LANE,
    LANES,
    bits_below,
    greater,
    load,
    lowest_bit,
    root,
    spread,
    store,
)
from planner.methods.shops.kernels.records import plain
from planner.validation import MAX_SAMPLES, MAX_STATIONS

WIDEST, NODES, NUMBERS = 2**15, 2**22, 2**21
"""The most nodes of one depth, of all depths, and the most numbers that those of one depth hold."""
CHILDREN = 3 * WIDEST + MAX_SAMPLES
BUCKETS = 1024

CHILD = record(score=LANE, parent=np.uint16, sample=np.uint16)
DEPTH = record(
    free=(LANE, NUMBERS),  # by node and station: when its last sample has left
    work=(LANE, NUMBERS),  # the same: what is still to do there, and after it
    waiting=(np.uint16, NUMBERS),  # by node, a bit for each sample that could come next
    key=(np.int64, WIDEST),  # the sum of the keys of the samples in its line
    earned=(LANE, WIDEST),  # the sum of their prices
)
BEAM = record(
    sample_count=NUMBER,
    station_count=NUMBER,
    width=NUMBER,
    noise=LANE,  # the variance that each sample still to come may add to it, or take away
    tasks=(LANE, MAX_SAMPLES * MAX_STATIONS),  # by group of LANES samples, station and lane
    weights=(LANE, MAX_STATIONS),  # of the outlooks in their mean
    cautions=(LANE, MAX_SAMPLES + 1),  # the weight of the spread, by the samples still to come
    prices=(LANE, MAX_SAMPLES),  # taken off the score, so that awkward samples are not left over
    keys=(np.int64, MAX_SAMPLES),
    twins=(INDEX, MAX_SAMPLES),  # the next sample with the same tasks, which waits its turn, or 0
    line=(INDEX, MAX_SAMPLES),
    depths=(DEPTH, 2),  # the caller fills in the first node of the first
    nodes=(CHILD, NODES),
    children=(CHILD, CHILDREN),
    sorted_children=(CHILD, CHILDREN),
    buckets=(INDEX, BUCKETS + 1),
    seen=(np.int64, 8 * WIDEST),
    scores=(LANE, LANES),
)


@entry_point
def search_beam(beams: Record) -> None:
    """Leaves in `line` the best line of all the samples that it finds."""
    beam = beams[0]
    count, stations = 1, beam.station_count
    for depth in range(beam.sample_count):
        parents = beam.depths[depth % 2]
        children = score_children(beam, parents, count, beam.sample_count - depth)
        count = grow(beam, parents, beam.depths[1 - depth % 2], children, depth * beam.width)
    leaves, best, least = beam.depths[beam.sample_count % 2], 0, np.inf
    for node in range(count):
        finish = -np.inf
        for at in range(node * stations, (node + 1) * stations):
            finish = max(finish, leaves.free[at] + leaves.work[at])
        if finish < least:
            best, least = node, finish
    for depth in range(beam.sample_count - 1, -1, -1):
        child = beam.nodes[depth * beam.width + best]
        beam.line[depth], best = child.sample, child.parent


@kernel
def score_children(beam: Record, parents: Record, count: int, to_come: int) -> int:
    """Leaves the best of them in `children`, in order, and returns how many those are."""
    stations, groups = beam.station_count, -(-beam.sample_count // LANES)
    share, noise = spread(1 / stations), spread(beam.noise * to_come)
    found, cutoff = 0, np.inf
    for node in range(count):
        first = node * stations
        for group in range(groups):
            waiting = parents.waiting[node * groups + group]
            if not waiting:
                continue
            leaves = spread(parents.free[first])
            total = squares = weighed = spread(0)
            for station in range(stations):
                task = load(beam.tasks, (group * stations + station) * LANES)
                ahead = np.uint64(first + min(station + 1, stations - 1))
                leaves = greater(leaves + task, spread(parents.free[ahead]))
                outlook = leaves - task + spread(parents.work[np.uint64(first + station)])
                total, squares = total + outlook, squares + outlook * outlook
                weighed = weighed + outlook * spread(beam.weights[station])
            mean = total * share
            deviation = root(greater(squares * share - mean * mean, spread(0)) + noise)
            earned = spread(parents.earned[node]) + load(beam.prices, group * LANES)
            scores = weighed + spread(beam.cautions[to_come]) * deviation - earned
            store(beam.scores, 0, scores)
            good = bits_below(scores, spread(cutoff)) & waiting
            while good:
                lane, child = lowest_bit(good), beam.children[found]
                child.score, child.parent = beam.scores[lane], node
                child.sample = group * LANES + lane
                found, good = found + 1, good & (good - 1)
        if found >= 3 * beam.width or node == count - 1:
            found = min(sort_children(beam, found), beam.width * 3 // 2)
            cutoff = beam.children[found - 1].score
    return found


@kernel
def sort_children(beam: Record, count: int) -> int:
    """Nearly: by buckets of like scores."""
    children, buckets, last = beam.children, beam.buckets, min(BUCKETS - 1, 4 * count)
    low, high = np.inf, -np.inf
    for number in range(count):
        low, high = min(low, children[number].score), max(high, children[number].score)
    scale = last / (high - low + 1e-6)
    for bucket in range(last + 2):
        buckets[bucket] = 0
    for number in range(count):
        beam.sorted_children[number] = children[number]
        buckets[np.uint32((children[number].score - low) * scale) + 1] += 1
    for bucket in range(last):
        buckets[bucket + 1] += buckets[bucket]
    for number in range(count):
        child = beam.sorted_children[number]
        own = np.uint32((child.score - low) * scale)
        children[buckets[own]] = child
        buckets[own] += 1
    return count


@kernel
def grow(beam: Record, parents: Record, grown: Record, children: int, first_node: int) -> int:
    """Of children with the same samples and the same last one, only the best becomes a node."""
    stations, groups = beam.station_count, -(-beam.sample_count // LANES)
    count = 0
    for number in range(children):
        child = beam.children[number]
        parent, group, lane = child.parent, child.sample // LANES, child.sample % LANES
        key = parents.key[parent] + beam.keys[child.sample]
        mark = key + (beam.keys[child.sample] >> 7)
        place = (mark & 0xFFFFFFFF) * 8 * beam.width >> 32
        if number and beam.seen[place] == mark:
            continue
        beam.seen[place], beam.nodes[first_node + count] = mark, child
        grown.key[count] = key
        grown.earned[count] = parents.earned[parent] + beam.prices[child.sample]
        for each in range(groups):
            grown.waiting[count * groups + each] = parents.waiting[parent * groups + each]
        grown.waiting[count * groups + group] -= 1 << lane
        twin = plain(beam.twins[child.sample])
        grown.waiting[count * groups + twin // LANES] += min(twin, 1) << twin % LANES
        old, new = parent * stations, count * stations
        leaves = parents.free[old]
        for station in range(stations):
            task = beam.tasks[np.uint64((group * stations + station) * LANES + lane)]
            ahead = parents.free[np.uint64(old + min(station + 1, stations - 1))]
            leaves = leaves + task if leaves + task > ahead else ahead
            grown.free[np.uint64(new + station)] = leaves
            grown.work[np.uint64(new + station)] = parents.work[np.uint64(old + station)] - task
        count += 1
        if count == beam.width:
            break
    return count
