"""Bounds that take a solver. Each comes from a problem that is easier than the real one."""

import time
from collections.abc import Sequence
from dataclasses import replace

from planner.bounds.changeovers import changeover_bound
from planner.bounds.stations import Load, QuickBound, quick_bound
from planner.bounds.tour import tour_bound
from planner.first import first_order
from planner.methods.cpsat.solving import MAX_WHOLE, solve_whole
from planner.model import Model
from planner.objective import Objective
from planner.options import Urgency
from planner.search import Search

# The shares of the best bound that a station's quick bound must reach, to be looked at closer.
WORTH_A_PROGRAMME, WORTH_A_SEARCH = 0.7, 0.85
MAX_HOPS = 1000
"""With more kinds of move than this, the time is better spent on the plan than on changeovers."""


def linear_bound(model: Model, until: float) -> int:
    """The best of the quick bound, the arm's tour and the busiest stations' changeovers."""
    return _raised(model, quick_bound(model), until)


def bound_linearly(search: Search, until: float) -> None:
    """Under strict urgency the classes come one after another, so their bounds add up."""
    model = search.model
    search.bound = _raised(model, search.bound, until)
    if model.options.urgency == Urgency.STRICT:
        total = 0
        for rank in range(model.ranks):
            own = [sample for sample, its_rank in enumerate(model.rank) if its_rank == rank]
            part = _held_back(model, own) if rank else model.relaxed(own)
            if part.samples and time.monotonic() < until:
                total += linear_bound(part, until)
                # A later class finds the arm anywhere, perhaps already where it is needed.
                total -= max(part.empty[part.arm_at][h[0].source] for h in part.first) * bool(rank)
        search.bound = max(search.bound, total)


def bound_by_bottleneck(search: Search, until: float) -> None:
    """Plan the samples of the busiest station alone, with CP-SAT."""
    model = search.model
    bound, samples, _ = max(QuickBound(model).loads(), default=Load(0, [], []))
    if bound >= WORTH_A_SEARCH * search.bound and 0 < len(samples) < len(model.samples):
        part = model.relaxed(samples)
        order = first_order(part, model.legs(search.order))
        alone = Search(part, order, Objective(), bound, hinted=False)
        if len(order) <= MAX_WHOLE and alone.score.finish > search.bound:
            solve_whole(alone, until)
            search.bound = max(search.bound, alone.bound)


def _raised(model: Model, bound: int, until: float) -> int:
    if model.samples and time.monotonic() < until:
        bound = max(bound, tour_bound(model, until - time.monotonic()))
    if 0 < len(model.all_hops) <= MAX_HOPS and time.monotonic() < until:
        busy = [x for x in QuickBound(model).loads() if x.bound >= WORTH_A_PROGRAMME * bound]
        pools = dict.fromkeys(pool for load in busy for pool in load.pools)
        bound = max(bound, changeover_bound(model, pools, (until - time.monotonic()) / 3))
    return bound


def _held_back(model: Model, samples: Sequence[int]) -> Model:
    """Those that have not started, with the clock set to 0 when they may."""
    part = model.relaxed(sample for sample in samples if not model.samples[sample].started)
    at_once = tuple(replace(sample, ready=0) for sample in part.samples)
    return Model(replace(part.problem, samples=at_once, arm_free=0), part.options, limited=False)
