"""The instant plan: what is sound in the hint, with the rest fitted in by greedy reservation."""

from collections import Counter
from collections.abc import Collection, Sequence

from planner.bounds.stations import quick_bound
from planner.bounds.turnarounds import turnaround_bound
from planner.layout import Hop
from planner.methods.greedy import by_class, complete, line_up, lines_for_turnaround
from planner.model import Model, Order
from planner.objective import Objective, Score
from planner.options import Goal, Method, Options
from planner.plan import Leg, Plan
from planner.pressed import clear_pressed, least_excess
from planner.problem import Problem
from planner.progress import Progress
from planner.scheduling import paths_of, plan_of
from planner.timetable import Timetable
from planner.untangling import can_finish, refuse_full_targets

KEPT_MOVES = 3
"""The head of a hint stays as it is if it can, because the arm may be on its way there."""


def first_plan(problem: Problem, options: Options, hint: Sequence[Leg] = ()) -> Plan:
    """A valid plan from any state, at once. The hint is an earlier order, and may be stale."""
    model = Model(problem, options)
    order, bound = first_order(model, hint), quick_bound(model)
    return plan_of(model, order, bound, turnaround_bound(model) + model.weights.end * bound)


def first_order(model: Model, hint: Sequence[Leg] = (), frozen: int = 0) -> Order:
    refuse_full_targets(model)
    hint = [leg for leg in hint if leg.sample in model.number]
    hinted = [model.number[leg.sample] for leg in hint]
    line = by_class(model, dict.fromkeys([*hinted, *line_up(model, model.options.order)]))
    kept = max(frozen, KEPT_MOVES)
    paths = paths_of(model, hint)
    start = Progress(model)
    # Only a sample that has yet to set out can be taken from the order and fitted in anew.
    loose = {s for s in hinted if not start.in_the_way(s) and not start.is_pressed(s)}
    loose -= set(hinted[:kept])
    new_rank = min((model.rank[s] for s in set(line) - set(hinted)), default=model.ranks)
    dropped = {s for s in loose if s not in paths or model.rank[s] > new_rank}

    def score(order: Order) -> Score:
        return Objective().score(model, order)

    begun = _replay(model, hint, paths, dropped)
    if late := loose.intersection(Timetable(model, begun).overruns()):
        begun = _replay(model, hint, paths, dropped | late)
    order = complete(model, _sound_part(model, begun, kept), line, kept)

    has_news = len(begun) < len(order)
    if has_news and model.options.goal == Goal.TURNAROUND and model.options.method != Method.GREEDY:
        begun = _sound_part(model, _replay(model, hint, paths, loose), kept)
        others = (complete(model, begun, each, kept) for each in lines_for_turnaround(model))
        order = min(order, *others, key=score)
    if Timetable(model, order).overruns() and score(order).excess > least_excess(model, []):
        # Those that have yet to set out make way, and then the others find a new order too.
        under_way = _sound_part(model, _replay(model, hint, paths, loose), kept)
        for head in (under_way, clear_pressed(model, order[: min(frozen, len(hint))])):
            if head:
                rival = complete(model, head, line, kept)
                order = rival if score(rival)[:2] < score(order)[:2] else order
    return order


def _sound_part(model: Model, order: Order, kept: int) -> Order:
    """All of it if the rest can be fitted in around it, or else its head."""
    if not _is_settled(model, order):
        order = order[:kept]
        while order and not can_finish(model, order):
            order.pop()
    return order


def _replay(
    model: Model, hint: Sequence[Leg], paths: dict[int, list[Hop]], dropped: Collection[int]
) -> Order:
    """Follow the hint as far as it goes. A move that is not possible is put off until it is."""
    progress = Progress(model)
    legs_left = Counter(leg.sample for leg in hint)
    made: Counter[int] = Counter()
    owed: list[int] = []
    order: Order = []

    def move(sample: int) -> bool:
        choices = progress.choices(sample)
        if sample in paths:
            choices = [hop for hop in choices if hop is paths[sample][made[sample]]]
        if not choices:
            return False
        hop = min(choices, key=lambda hop: hop.rest)
        progress.advance(sample, hop)
        order.append((sample, hop))
        made[sample] += 1
        # A sample whose route has grown goes on after its last leg.
        if legs_left[model.samples[sample].code] or owed.count(sample) > 1 or not hop.next:
            owed.remove(sample)
        return True

    for leg in hint:
        legs_left[leg.sample] -= 1
        sample = model.number[leg.sample]
        if sample not in dropped:
            owed.append(sample)
            if move(sample):
                while any(map(move, dict.fromkeys(owed))):
                    pass
    return order


def _is_settled(model: Model, order: Order) -> bool:
    """The order leaves no bottle pressed or half-way, and no sample without a way out."""
    progress = Progress(model, order)
    unfinished = progress.unfinished()
    return all(
        progress.ahead[sample] is model.first[sample] and not progress.is_pressed(sample)
        for sample in unfinished
    ) and (not unfinished or can_finish(model, order))
