"""No test here depends on the machine's speed: searches end by proof, or count their steps."""

import statistics
from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner import (
    GreedyOrder,
    Method,
    Options,
    ProblemError,
    Timing,
    Urgency,
    check,
    first_plan,
    solve,
)
from tests.planner.cells import (
    any_options,
    bench,
    checked,
    closed,
    example,
    flow_shop,
    mid_run,
    published,
)

UNTIL_PROVED = 200


def test_greedy_gives_the_published_plan():
    plan = solve(example("nine"), Options(Method.GREEDY, timing=Timing.FLAT))
    assert list(plan.moves) == published("greedy")


@pytest.mark.parametrize(
    ("order", "first"),
    [("given", "a"), ("shortest", "b"), ("longest", "c"), ("most-stations", "d")],
)
def test_greedy_takes_the_samples_in_the_order_asked_for(order, first):
    twice = closed("d", "p", 20)
    twice = replace(twice, routes=(twice.routes[0] + closed("d", "q", 20).routes[0],))
    problem = bench(closed("a", "p", 50), closed("b", "p", 5), closed("c", "p", 90), twice)
    assert solve(problem, Options(Method.GREEDY, GreedyOrder(order))).legs[0].sample == first


def test_legacy_takes_as_long_as_it_is_known_to():
    monday = example("monday")
    plans = [solve(monday, Options(Method.LEGACY, seed=seed)) for seed in range(20)]
    assert statistics.mean(plan.makespan for plan in plans) == pytest.approx(12024, rel=0.025)


def test_legacy_waits_at_the_decapper_and_measures_before_it_pumps():
    legs = solve(example("nine"), Options(Method.LEGACY)).legs
    for leg, following in pairwise(legs):
        assert not leg.target.startswith("decap") or following.sample == leg.sample
    assert [leg.target for leg in legs if leg.sample == "627"][1:3] == ["densimeter", "pump1"]


@pytest.mark.parametrize(
    ("timing", "limit", "optimum"),
    [("flat", None, 2930), ("flat", 0, 2970), ("travel", None, 2830), ("travel", 0, 2860)],
)
def test_auto_proves_the_optimum_of_nine(timing, limit, optimum):
    nine = example("nine")
    options = Options(timing=Timing(timing), max_open_wait=limit, seconds=UNTIL_PROVED)
    plan = solve(nine, options)
    assert (checked(nine, plan, options).makespan, plan.optimal) == (optimum, True)
    makespans = [stage.makespan for stage in plan.stages]
    assert makespans == sorted(makespans, reverse=True)
    assert (plan.stages[0].name, makespans[-1]) == ("greedy", optimum)


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.integers(0, 10**6), any_options)
def test_every_method_gives_a_valid_plan_from_any_state(seed, options):
    problem = mid_run(seed, options, 7)
    for method in set(Method) - {Method.LEGACY}:
        checked(problem, solve(problem, replace(options, method=method, seconds=0.04)), options)
    try:
        legacy = solve(problem, replace(options, method=Method.LEGACY))
    except ProblemError as refusal:
        assert "cannot keep a step's longest wait" in str(refusal)
    else:
        figures = check(problem, legacy.moves, timing=options.timing, overruns=legacy.overruns)
        assert figures.makespan >= legacy.lower_bound and legacy.goal_value >= legacy.goal_bound


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.integers(0, 10**6), any_options.filter(lambda o: o.urgency != Urgency.PRIORITY))
def test_the_exact_methods_agree_and_no_bound_is_above_them(seed, options):
    problem = mid_run(seed, options, 4)
    exact = [
        solve(problem, replace(options, method=method, seconds=UNTIL_PROVED))
        for method in (Method.BRANCH_AND_BOUND, Method.CPSAT)
    ]
    for plan in exact:
        checked(problem, plan, options)
    if not first_plan(problem, options).overruns:
        assert exact[0].goal_value == exact[1].goal_value
        if not checked(problem, exact[0], options).lateness:
            assert exact[0].goal_gap == exact[1].goal_gap == 0


def test_moves_that_take_no_time_still_cannot_swap_two_bottles():
    problem = flow_shop([[5, 1], [1, 5]])
    back = replace(problem.samples[1], routes=(problem.samples[1].routes[0][::-1],))
    names = [station.name for station in problem.stations]
    links = [replace(problem.links[0], source=a, target=b) for a in names for b in names if a != b]
    problem = replace(problem, links=tuple(links), samples=(problem.samples[0], back))
    for method in (Method.BRANCH_AND_BOUND, Method.CPSAT):
        plan = solve(problem, Options(method, seconds=UNTIL_PROVED))
        assert (plan.makespan, plan.optimal) == (12, True)
