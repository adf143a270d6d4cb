"""The rules of the cell as constraints, one function to a family."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import combinations, pairwise

from ortools.sat.python import cp_model

from planner.layout import NEVER
from planner.methods.cpsat.variables import Variables, Visit, first_to_give


def follow_one_route(v: Variables) -> None:
    coming = defaultdict(list)
    for visit in v.visits:
        if visit.next:
            coming[visit.next[0]].append(visit.made)
    for fork in v.forks.values():
        v.cp.add(sum(visit.made for visit in fork) == sum(coming.get(fork[0], [1])))


def wait_for_tasks(v: Variables) -> None:
    model = v.model
    for sample, fork in enumerate(v.first):
        arrival = model.arm_free + model.empty[model.arm_at][fork[0].hop.source]
        v.cp.add(fork[0].start >= max(arrival, model.ready[sample]) * v.ticks)
    for visit in v.visits:
        if visit.next:
            busy = v.span(visit.hop.carry + visit.hop.task)
            v.cp.add(visit.next[0].start >= visit.start + busy).only_enforce_if(visit.made)


def limit_waits(v: Variables, excesses: Mapping[Visit, int]) -> None:
    """A wait that is already over its limit may stay as far over."""

    def longest(visit: Visit) -> int:
        return visit.hop.max_wait + excesses.get(visit, 0)

    for sample, fork in enumerate(v.first):
        for visit in fork:
            if visit.hop.max_wait < NEVER:
                within = visit.start < (v.model.ready[sample] + longest(visit) + 1) * v.ticks
                v.cp.add(within).only_enforce_if(visit.made)
    for visit in v.visits:
        for after in visit.next:
            if after.hop.max_wait < NEVER:
                limit = visit.hop.carry + visit.hop.task + longest(after)
                within = after.start < visit.start + (limit + 1) * v.ticks
                v.cp.add(within).only_enforce_if(visit.made, after.made)


def share_the_arm(v: Variables) -> None:
    """Pairs are enough, because empty travel is never shortened by a move on the way."""

    def in_turn(one: Visit, other: Visit, *conditions: cp_model.LiteralT) -> None:
        lag = v.span(one.hop.carry + v.model.empty[one.hop.target][other.hop.source])
        v.cp.add(other.start >= one.start + lag).only_enforce_if(one.made, other.made, *conditions)

    for one, other in (*pairwise(v.before), *pairwise(v.after)):
        in_turn(one, other)
    for visit in v.free:
        for last in v.before[-1:]:
            in_turn(last, visit)
        for first in v.after[:1]:
            in_turn(visit, first)
    for one, other in combinations(v.free, 2):
        if one.sample != other.sample:
            one_first = v.goes_first[one, other] = v.cp.new_bool_var("")
            in_turn(one, other, one_first)
            in_turn(other, one, ~one_first)
    v.cp.add_no_overlap(
        v.cp.new_optional_fixed_size_interval_var(x.start, v.span(x.hop.carry), x.made, "")
        for x in v.free
    )


def share_positions_and_holders(v: Variables) -> None:
    """A place is reserved from the start of the move in until the end of the move out."""
    stays = defaultdict(list)
    for fork in v.first:
        for pool in fork[0].hop.holds:
            stays[pool].append(_stay(v, pool, None, fork))
    inside = {pool: len(intervals) for pool, intervals in stays.items()}
    for visit in v.visits:
        for pool in visit.hop.takes:
            stays[pool].append(_stay(v, pool, visit, visit.next))
    for pool, intervals in stays.items():
        capacity = max(v.model.layout.pools[pool].capacity, inside.get(pool, 0))
        if capacity == 1:
            v.cp.add_no_overlap(intervals)
        elif capacity < len(intervals):
            v.cp.add_cumulative(intervals, [1] * len(intervals), capacity)


def _stay(v: Variables, pool: int, entry: Visit | None, ahead: list[Visit]) -> cp_model.IntervalVar:
    """With no entry, the bottle is there from the beginning."""
    end, made = v.new_time(), entry.made if entry else v.always
    exits = list(first_to_give(ahead, pool))
    for leaving in exits:
        left = leaving.start + v.span(leaving.hop.carry)
        v.cp.add(end == left).only_enforce_if(made, leaving.made)
    if not exits:
        v.cp.add(end == v.horizon)
    least = (entry.hop.carry + entry.hop.task if entry else 0) * v.ticks
    least += min((leaving.hop.carry for leaving in exits), default=0) * v.ticks
    length = v.cp.new_int_var(min(least, v.horizon), v.horizon, "")
    return v.cp.new_optional_interval_var(entry.start if entry else 0, length, end, made, "")


def wait_for_tallies(v: Variables) -> None:
    """Turns and strict urgency. Outside the window the order is fixed, and already obeys them."""
    free, givers = set(v.free), defaultdict(list)
    done = Counter(tally for visit in v.before for tally in visit.hop.gives)
    for visit in v.free:
        for tally in visit.hop.gives:
            givers[tally].append(visit)
    for fork in v.first:
        for tally, count in fork[0].hop.needs if fork[0] in free else ():
            if count > done[tally]:
                earlier = {giver: v.cp.new_bool_var("") for giver in givers[tally]}
                for giver, is_earlier in earlier.items():
                    v.cp.add(giver.start < fork[0].start).only_enforce_if(is_earlier)
                    v.cp.add_implication(is_earlier, giver.made)
                v.cp.add(sum(earlier.values()) >= count - done[tally])


def keep_twins_in_line(v: Variables) -> None:
    """Samples that could trade places set out in the order that they have now."""
    fixed = {visit.sample for visit in (*v.before, *v.after)}
    place = {s: n for n, s in enumerate(dict.fromkeys(visit.sample for visit in v.current))}
    for twins in v.model.twins:
        for one, other in pairwise(sorted(set(twins) - fixed, key=place.__getitem__)):
            v.cp.add(v.first[one][0].start < v.first[other][0].start)
