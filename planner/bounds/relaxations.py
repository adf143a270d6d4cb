"""Bounds that take a solver. Each comes from a problem that is easier than the real one."""

import time
from collections.abc import Sequence
from dataclasses import replace

from planner.bounds.stations import QuickBound, quick_bound
from planner.bounds.tour import tour_bound
from planner.first import first_order
from planner.goal import Goal
from planner.methods.cpsat.solving import MAX_WHOLE, solve_whole
from planner.model import Model
from planner.options import Urgency
from planner.search import Search

PROMISING = 0.85
"""A station whose quick bound is below this share of the best bound is no bottleneck."""


def bound_by_tour(search: Search, until: float) -> None:
    """Under strict urgency the classes come one after another, so their bounds add up."""
    model = search.model
    search.bound = max(search.bound, tour_bound(model, until - time.monotonic()))
    if model.options.urgency == Urgency.STRICT:
        total = 0
        for rank in range(model.ranks):
            own = [sample for sample, its_rank in enumerate(model.rank) if its_rank == rank]
            part = _held_back(model, own) if rank else model.relaxed(own)
            if part.samples and time.monotonic() < until:
                total += max(quick_bound(part), tour_bound(part, until - time.monotonic()))
                # A later class finds the arm anywhere, perhaps already where it is needed.
                total -= max(part.empty[part.arm_at][h[0].source] for h in part.first) * bool(rank)
        search.bound = max(search.bound, total)


def bound_by_bottleneck(search: Search, until: float) -> None:
    """Plan the samples of the busiest station alone, with CP-SAT."""
    bound, samples = QuickBound(search.model).bottleneck()
    part = search.model.relaxed(samples)
    if bound >= PROMISING * search.bound and 0 < len(samples) < len(search.model.samples):
        order = first_order(part, search.model.legs(search.order))
        alone = Search(part, order, Goal(), bound, hinted=False)
        if len(order) <= MAX_WHOLE and alone.score.finish > search.bound:
            solve_whole(alone, until)
            search.bound = max(search.bound, alone.bound)


def _held_back(model: Model, samples: Sequence[int]) -> Model:
    """Those that have not started, with the clock set to 0 when they may."""
    part = model.relaxed(sample for sample in samples if not model.samples[sample].started)
    at_once = tuple(replace(sample, ready=0) for sample in part.samples)
    return Model(replace(part.problem, samples=at_once, arm_free=0), part.options)
