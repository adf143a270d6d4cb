"""Runs the method that was asked for, and lets out only plans that have passed the checker."""

import logging
import time
from collections.abc import Sequence
from dataclasses import replace

from planner.bounds.stations import quick_bound
from planner.bounds.turnarounds import turnaround_bound
from planner.checker import check
from planner.first import first_order
from planner.methods.legacy import legacy
from planner.model import Model, Order
from planner.objective import Objective, better, goal_value
from planner.options import Method, Options, Urgency
from planner.plan import Leg, Plan, PlanError, Stage
from planner.problem import Problem, ProblemError
from planner.scheduling import moves_of, order_of, plan_of
from planner.search import Search
from planner.untangling import refuse_full_targets

LEAST_SHARE, LEAST_SECONDS = 0.5, 1.5
"""Loading and compiling count as planning time, but leave the search the smaller of these."""

log = logging.getLogger(__name__)


def solve(problem: Problem, options: Options, hint: Sequence[Leg] = (), *, frozen: int = 0) -> Plan:
    """A checked plan with a proved bound. Raises ProblemError if the problem can have none.

    The search starts from the hint, as `first_plan` does, and keeps its first `frozen` legs.
    """
    began = time.monotonic()
    if options.method == Method.LEGACY:
        return _legacy_plan(problem, options, began)
    model = Model(problem, options)
    order = first_order(model, hint, frozen)
    objective = Objective(frozen=_common_head(model.legs(order), hint[:frozen]))
    search = Search(model, order, objective, quick_bound(model), hinted=bool(hint))
    search.note("greedy", began)
    if options.method != Method.GREEDY and options.seconds and order:
        try:
            _improve(search, began)
        except Exception:
            log.warning("Planning stopped early", exc_info=True)
    plan = _checked(model, search.order, search)
    if hint and (as_hinted := _valid_order(model, hint)):
        incumbent = _checked(model, as_hinted, search)
        if better(problem, incumbent, plan, options):
            return incumbent
    return plan


def warm_up() -> None:
    """Load the solver libraries and compile the annealing, so that no later plan waits for that.

    The searches for shops are left until a problem needs them.
    """
    from planner.methods import stages

    stages.prepare(None)


def _improve(search: Search, began: float) -> None:
    loading, seconds = time.monotonic(), search.model.options.seconds
    from planner.methods import stages

    stages.prepare(search)
    search.note("load", loading)
    least = min(LEAST_SHARE * seconds, LEAST_SECONDS)
    loaded = time.monotonic() - loading
    # Checking the result takes about as long as making the first plan did.
    checking = min(loading - began, seconds / 10)
    stages.improve(search, began + max(seconds, loaded + least) - checking)


def _legacy_plan(problem: Problem, options: Options, began: float) -> Plan:
    """It is refused if it misses a step's longest wait, unless bottles must be got out anyhow."""
    model = Model(problem, replace(options, urgency=Urgency.IGNORE), limited=False)
    refuse_full_targets(model)
    moves, bound = moves_of(model, *legacy(model)), quick_bound(model)
    figures = check(problem, moves, timing=options.timing, overruns=model.number)
    missed = [stay for stay in figures.stays if stay.excess()]
    if missed and not any(sample.started for sample in problem.samples):
        stay = missed[0]
        raise ProblemError(
            f"the legacy rule cannot keep a step's longest wait: sample {stay.sample} would "
            f"wait {stay.leave - stay.ready} s at {stay.station}, above {stay.max_wait} s"
        )
    weighed = Model(problem, options, limited=False)
    least = (turnaround_bound(weighed) + weighed.weights.end * bound) / weighed.weights.unit
    value = goal_value(problem, figures, options)
    stage = Stage(Method.LEGACY.value, time.monotonic() - began, figures.makespan, bound, value)
    overruns = tuple(dict.fromkeys(stay.sample for stay in missed))
    return Plan(
        moves, options.method, options.timing, bound, (stage,), overruns, options.goal, value, least
    )


def _checked(model: Model, order: Order, search: Search) -> Plan:
    plan, options = plan_of(model, order, search.bound, search.cost_bound), model.options
    check(
        model.problem,
        plan.moves,
        timing=options.timing,
        max_open_wait=options.max_open_wait,
        max_handover=options.max_handover,
        overruns=plan.overruns,
        strict_urgency=options.urgency == Urgency.STRICT,
    )
    return replace(plan, stages=tuple(search.stages))


def _valid_order(model: Model, legs: Sequence[Leg]) -> Order | None:
    try:
        return order_of(model, legs)
    except PlanError:
        return None


def _common_head(legs: Sequence[Leg], others: Sequence[Leg]) -> int:
    """How many legs agree from the start. A frozen leg that is no longer possible ends them."""
    return [*(a == b for a, b in zip(legs, others, strict=False)), False].index(False)
