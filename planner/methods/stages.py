"""What each searching method does with its time. Importing this loads the solver libraries."""

from planner.bounds.relaxations import bound_by_bottleneck, bound_linearly
from planner.methods.anneal import annealing
from planner.methods.branch_and_bound import branch_and_bound
from planner.methods.cpsat.solving import MAX_WHOLE, cpsat, solve_whole, solve_windows
from planner.options import Goal, Method, Urgency
from planner.search import Improver, Search, share
from planner.untangling import ends_in_the_way
from planner.urgency import set_dues

SECONDS_TO_SETTLE = 2e-4
"""Times the square of the number of moves: about when annealing stops gaining on a small flow."""


def prepare(search: Search | None) -> None:
    """Compile what this search will need or, with None, what any might."""
    if search is None or search.model.options.method in (Method.AUTO, Method.ANNEAL):
        annealing.compile_kernels(with_line=search is None or _line_decides(search))


def improve(search: Search, until: float) -> None:
    options, by_line = search.model.options, _line_decides(search)
    search.run("linear bounds", bound_linearly, share(0.3, until))
    exact: dict[Method, Improver] = {Method.BRANCH_AND_BOUND: branch_and_bound, Method.CPSAT: cpsat}
    if options.urgency == Urgency.PRIORITY and options.goal == Goal.MAKESPAN:
        set_dues(search, exact.get(options.method, _anneal_until_settled), until)
    if options.method in exact:
        _unless_solved(search, options.method.value, exact[options.method], until)
        return
    if by_line:
        exactly = not any(hop.carry for _, hop in search.order)
        line_until = share(0.8 if exactly else 0.3, until, _settling(search))
        _unless_solved(search, "anneal the line", annealing.anneal_line, line_until)
    searching = share(0.96, until) if search.score.open_waits else until
    if options.method == Method.ANNEAL:
        _unless_solved(search, "anneal", annealing.anneal, searching)
    elif len(search.order) <= MAX_WHOLE:
        _auto_on_a_small_flow(search, searching)
    else:
        _auto_on_a_large_flow(search, searching)
    if search.score.open_waits and search.objective.frozen < len(search.order):
        search.run("open waits", annealing.shorten_open_waits, share(1, until, _settling(search)))


def _auto_on_a_small_flow(search: Search, until: float) -> None:
    _unless_solved(search, "anneal", _anneal_until_settled, share(0.3, until))
    _unless_solved(search, "cpsat", solve_whole, share(0.8, until))
    _unless_solved(search, "anneal", annealing.anneal, until)


def _auto_on_a_large_flow(search: Search, until: float) -> None:
    _unless_solved(search, "bottleneck bound", bound_by_bottleneck, share(0.1, until))
    _unless_solved(search, "anneal", annealing.anneal, share(0.95, until))
    _unless_solved(search, "cpsat windows", solve_windows, until)


def _unless_solved(search: Search, name: str, improver: Improver, until: float) -> None:
    if not search.is_solved:
        search.run(name, improver, until)


def _anneal_until_settled(search: Search, until: float) -> None:
    annealing.anneal(search, share(1, until, _settling(search)))


def _settling(search: Search) -> float:
    return 0.01 + SECONDS_TO_SETTLE * len(search.order) ** 2


def _line_decides(search: Search) -> bool:
    """The arm has time to spare, and nothing but the positions ties one sample to another."""
    model = search.model
    return (
        model.ranks == 1
        and model.options.goal == Goal.MAKESPAN
        and not model.is_limited
        and not search.objective.frozen
        and search.arm_has_time_to_spare
        and any(hop.task for _, hop in search.order)
        and not any(first[0].holds or first[0].needs for first in model.first)
        and not any(hop.open for own in model.hops for hop in own)
        and not ends_in_the_way(model)
    )
