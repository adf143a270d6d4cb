"""The goal turnaround. Searches end by proof, or count their steps."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner import Goal, Method, Options, Urgency, better, check, first_plan, schedule, solve
from planner.bounds.turnarounds import turnaround_bound
from planner.methods.anneal.annealing import OVERTAKINGS, SQUARED_LATENESS_WEIGHT
from planner.model import Model
from planner.objective import Objective
from planner.scheduling import plan_of
from tests.planner.cells import (
    after,
    any_options,
    bench,
    checked,
    closed,
    example,
    legs,
    mid_run,
    walked,
)

SOON = Options(goal=Goal.TURNAROUND, max_handover=30, seconds=200)
EXACT = [Method.AUTO, Method.BRANCH_AND_BOUND, Method.CPSAT]


def served(plan):
    return "".join(leg.sample for leg in plan.legs if leg.target == "out")


@pytest.mark.parametrize("method", EXACT)
@pytest.mark.parametrize(
    ("changes", "order"),
    [
        ({}, "bca"),
        ({"urgency": 0}, "bac"),
        ({"due": 330}, "abc"),
        ({"due": 420}, "bac"),
        ({"registered": -6 * 3600}, "abc"),
    ],
)
def test_short_work_goes_first_unless_long_work_is_urgent_due_or_old(method, changes, order):
    long = replace(closed("a", "p", 300, urgency=2), **changes)
    problem = bench(long, closed("b", "p", 50, urgency=2), closed("c", "p", 250, urgency=2))
    plan = solve(problem, replace(SOON, method=method))
    assert (served(plan), plan.goal_gap) == (order, 0)
    assert not checked(problem, plan, SOON).lateness


def test_ignoring_urgency_weighs_all_alike():
    problem = bench(closed("a", "p", 300), closed("b", "p", 250, urgency=2))
    assert served(first_plan(problem, SOON)) == "ab"
    assert served(first_plan(problem, replace(SOON, urgency=Urgency.IGNORE))) == "ba"


def test_a_due_time_outweighs_the_mean_and_only_under_this_goal():
    problem = bench(closed("a", "p", 300, due=320), closed("b", "p", 50))
    kept, quick = (
        schedule(problem, legs(*(f"{s} {way}" for s in order for way in ("in p", "p out"))), SOON)
        for order in ("ab", "ba")
    )
    assert quick.goal_value < kept.goal_value
    assert check(problem, quick.moves).lateness == {"a": 80}
    assert better(problem, kept, quick, SOON) and not better(problem, quick, kept, SOON)
    assert not better(problem, kept, quick, Options())


def test_a_long_sample_is_served_while_short_urgent_ones_keep_arriving():
    problem, hint = bench(closed("long", "p", 600, urgency=2)), ()
    for arrival in range(400):
        while len(problem.samples) < 5:
            newcomer = closed(f"s{arrival}.{len(problem.samples)}", "p", 200)
            problem = replace(problem, samples=(*problem.samples, newcomer))
        plan = first_plan(problem, SOON, hint)
        if plan.legs[0].sample == "long":
            break
        problem, hint = after(problem, plan, 2), plan.legs[2:]
    assert 3600 < -problem.samples[0].registered < 6 * 3600


@pytest.mark.parametrize(("day", "seed"), [("monday", 1), ("tuesday", 2), ("wednesday", 3)])
def test_due_times_a_minute_after_a_known_plans_ends_are_kept(day, seed):
    problem = example(day)
    problem = replace(problem, samples=problem.samples[seed::3])
    known = solve(problem, Options(Method.GREEDY, "random", seed=seed, max_handover=30))
    ends = check(problem, known.moves).turnarounds
    problem = replace(
        problem, samples=tuple(replace(s, due=ends[s.code] + 60) for s in problem.samples)
    )
    model = Model(problem, SOON)
    while_late = {
        "lateness_weight": 20,
        "squared_lateness_weight": SQUARED_LATENESS_WEIGHT / len(problem.samples),
        "overtakings": OVERTAKINGS,
    }
    plan = plan_of(model, walked(model, Objective(), [20, 10, 5, 2], 30_000, **while_late)[1])
    assert not checked(problem, plan, SOON).lateness and not plan.overruns
    assert sum(check(problem, plan.moves).turnarounds.values()) < sum(ends.values())


def test_the_bound_is_exact_for_one_busy_station():
    problem = bench(*(closed(f"s{seconds}", "p", seconds) for seconds in (300, 100, 200)))
    plan = first_plan(problem, SOON)
    assert plan.goal_bound == pytest.approx(plan.goal_value, abs=0.1)


@settings(derandomize=True, deadline=None, max_examples=80)
@given(st.integers(0, 10**6), any_options)
def test_no_order_has_turnarounds_below_the_bound(seed, options):
    options = replace(options, goal=Goal.TURNAROUND)
    model = Model(mid_run(seed, options, 6), options)
    score = Objective().score(model, walked(model, Objective(), [30, 3], 2000)[1])
    assert turnaround_bound(model) <= score.cost - model.weights.end * score.finish
