"""The priority policy: finds how early each urgent class can be done, and makes that its due."""

import time
from collections import defaultdict
from dataclasses import replace

from planner.bounds.relaxations import linear_bound
from planner.first import first_order
from planner.methods.greedy import by_class, complete
from planner.model import Model, Order
from planner.objective import WORTHWHILE, Objective
from planner.progress import Progress
from planner.scheduling import order_of
from planner.search import Improver, Search, share
from planner.timetable import Timetable

SLACK = 0.03
"""The share by which a class may end later than it could, for the sake of the rest."""
TIME_SHARE = 0.3
"""Of the whole run, for all the urgent classes together."""


def set_dues(search: Search, improver: Improver, until: float) -> None:
    """Give the search's objective a due for every class but the last, and an order that meets them.

    A class for which no time is left is due when it ends now.
    """
    model, until = search.model, share(TIME_SHARE, until)
    for rank in range(model.ranks - 1):
        began = time.monotonic()
        if began >= until:
            finishes = Timetable(model, search.order).finishes()
            return search.pursue(
                replace(search.objective, dues=(*search.objective.dues, *finishes[rank:-1]))
            )
        alone = _search_alone(search, rank, until)
        if not alone.is_solved:
            alone.run("alone", improver, share(1 / (model.ranks - 1 - rank), until))
        now = Timetable(model, search.order).finishes()[rank]
        due = _due(alone.score.finish, now, search.hinted)
        search.pursue(replace(search.objective, dues=(*search.objective.dues, due)))
        if now > due or alone.score.overruns < search.score.overruns:
            search.offer(_with_the_rest(search, alone))
        urgency = model.samples[model.rank.index(rank)].urgency
        search.note(f"urgency {urgency}", began)


def _due(best: int, now: int, hinted: bool) -> int:
    """A hint has had its slack already, so it gets no more.

    If it has too much, the due is near enough to the best for a live cell to find it worthwhile.
    """
    if not hinted:
        return int(best * (1 + SLACK))
    return now if now <= best * (1 + SLACK) else int(best * (1 + SLACK) * (1 - WORTHWHILE)) - 1


def _search_alone(search: Search, rank: int, until: float) -> Search:
    """A search for this class, without the less urgent samples that can be left out."""
    model, frozen = search.model, search.objective.frozen
    part = model.only(_needed(model, search.order[:frozen], rank))
    order = first_order(part, model.legs(search.order), frozen)
    own = (sample for sample, its_rank in enumerate(model.rank) if its_rank == rank)
    objective = Objective(search.objective.dues, rank, frozen)
    bound = linear_bound(model.relaxed(own), share(0.3, until))
    return Search(part, order, objective, bound, hinted=False)


def _needed(model: Model, frozen: Order, rank: int) -> set[int]:
    """The urgent samples, those in their way, and those behind which they wait their turn."""
    start = Progress(model)
    needed = {sample for sample, _ in frozen}
    needed |= {s for s, its in enumerate(model.rank) if its <= rank or start.in_the_way(s)}
    queues = defaultdict(list)
    for number, each in sorted(enumerate(model.samples), key=lambda pair: pair[1].turn):
        queues[each.source, each.size].append(number)
    for queue in queues.values():
        spare = [sample for sample in queue if sample not in needed]
        for ahead, sample in enumerate([sample for sample in queue if sample in needed]):
            needed.update(spare[: max(0, model.samples[sample].turn - ahead)])
    return needed


def _with_the_rest(search: Search, alone: Search) -> Order:
    """The other samples go into the gaps, so that no move of `alone` is made later."""
    model = search.model
    begun = order_of(model, alone.model.legs(alone.order), partial=True)
    line = by_class(model, dict.fromkeys(sample for sample, _ in search.order))
    return complete(model, begun, line, search.objective.frozen)
