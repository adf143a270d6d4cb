"""What each searching method does with its time. Importing this loads the solver libraries."""

import time

from planner.bounds.relaxations import bound_by_bottleneck, bound_linearly
from planner.methods.anneal import annealing
from planner.methods.branch_and_bound import branch_and_bound
from planner.methods.cpsat.solving import MAX_WHOLE, cpsat, solve_whole
from planner.methods.shops import stages as shops
from planner.options import Goal, Method, Urgency
from planner.search import Improver, Search, share
from planner.urgency import set_dues

SECONDS_TO_SETTLE = 2e-4
"""Times the square of the number of moves: about when annealing stops gaining on a small flow."""
COOLING_SHARE = 0.3
"""Of that time, for each of many coolings."""
MAX_WHOLE_FOR_TURNAROUND = 30
"""With more moves than this, CP-SAT seldom proves anything about a sum of turnarounds."""


def prepare(search: Search | None) -> None:
    """Compile what this search will need or, with None, what a live cell does."""
    if search is not None and search.model.options.method not in (Method.AUTO, Method.ANNEAL):
        return
    if search is not None and shops.is_shop(search):
        shops.compile_kernels(search)
    else:
        annealing.compile_kernels()


def improve(search: Search, until: float) -> None:
    options, is_shop = search.model.options, shops.is_shop(search)
    bounding = 0.05 if is_shop else 0.1 if options.goal == Goal.TURNAROUND else 0.3
    search.run("linear bounds", bound_linearly, share(bounding, until))
    exact: dict[Method, Improver] = {Method.BRANCH_AND_BOUND: branch_and_bound, Method.CPSAT: cpsat}
    if options.urgency == Urgency.PRIORITY and options.goal == Goal.MAKESPAN:
        set_dues(search, exact.get(options.method, _anneal_until_settled), until)
    if options.method in exact:
        _unless_solved(search, options.method.value, exact[options.method], until)
        return
    searching = share(0.96, until) if search.score.open_waits else until
    if is_shop:
        _on_a_shop(search, until)
    elif options.goal == Goal.TURNAROUND:
        _for_turnaround(search, searching)
    elif options.method == Method.ANNEAL:
        _unless_solved(search, "anneal", annealing.anneal, searching)
    elif len(search.order) <= MAX_WHOLE:
        _auto_on_a_small_flow(search, searching)
    else:
        _auto_on_a_large_flow(search, searching)
    if search.score.open_waits and search.objective.frozen < len(search.order):
        search.run("open waits", annealing.shorten_open_waits, share(1, until, _settling(search)))


def _for_turnaround(search: Search, until: float) -> None:
    if search.model.options.method == Method.AUTO and len(search.order) <= MAX_WHOLE_FOR_TURNAROUND:
        settled = share(0.3, until, _settling(search))
        _unless_solved(search, "anneal", _anneal_again_and_again, settled)
        _unless_solved(search, "cpsat", solve_whole, share(0.7, until))
    _unless_solved(search, "anneal", _anneal_again_and_again, until)


def _anneal_again_and_again(search: Search, until: float) -> None:
    """Each time from the best so far. Several quick coolings find more than one slow one."""
    coolings = max(1, int((until - time.monotonic()) / (COOLING_SHARE * _settling(search))))
    for left in range(coolings, 0, -1):
        if not search.is_solved and time.monotonic() < until:
            annealing.anneal(search, share(1 / left, until), again=left < coolings)


def _on_a_shop(search: Search, until: float) -> None:
    if search.model.options.method == Method.AUTO and len(search.order) <= MAX_WHOLE:
        shops.improve(search, share(0.3, until, _settling(search)))
        _unless_solved(search, "cpsat", solve_whole, share(0.7, until))
    shops.improve(search, until)


def _auto_on_a_small_flow(search: Search, until: float) -> None:
    _unless_solved(search, "anneal", _anneal_until_settled, share(0.3, until))
    _unless_solved(search, "cpsat", solve_whole, share(0.8, until))
    _unless_solved(search, "anneal", annealing.anneal, until)


def _auto_on_a_large_flow(search: Search, until: float) -> None:
    _unless_solved(search, "bottleneck bound", bound_by_bottleneck, share(0.1, until))
    _unless_solved(search, "anneal", annealing.anneal, until)


def _unless_solved(search: Search, name: str, improver: Improver, until: float) -> None:
    if not search.is_solved:
        search.run(name, improver, until)


def _anneal_until_settled(search: Search, until: float) -> None:
    annealing.anneal(search, share(1, until, _settling(search)))


def _settling(search: Search) -> float:
    return 0.01 + SECONDS_TO_SETTLE * len(search.order) ** 2
