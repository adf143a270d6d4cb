"""Runs the method that was asked for, and lets out only plans that have passed the checker."""

from collections.abc import Sequence
from dataclasses import replace

from planner.bounds.stations import quick_bound
from planner.checker import check
from planner.first import first_order
from planner.methods.legacy import legacy
from planner.model import Model
from planner.options import Method, Options, Urgency
from planner.plan import Leg, Plan
from planner.problem import Problem
from planner.scheduling import moves_of, plan_of


def solve(problem: Problem, options: Options, hint: Sequence[Leg] = (), *, frozen: int = 0) -> Plan:
    if options.method == Method.LEGACY:
        model = Model(problem, replace(options, urgency=Urgency.IGNORE, max_open_wait=None))
        plan = Plan(
            moves_of(model, *legacy(model)), options.method, options.timing, quick_bound(model)
        )
    else:
        model = Model(problem, options)
        plan = plan_of(model, first_order(model, hint, frozen), quick_bound(model))
    check(problem, plan.moves, timing=options.timing)
    return plan


def warm_up() -> None:
    """Load the solver libraries and the compiled search."""
