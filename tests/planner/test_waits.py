"""Limits on waits: a step's, an open bottle's and a handover's."""

import random
from dataclasses import replace
from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner import (
    Goal,
    Method,
    Options,
    PlanError,
    ProblemError,
    Sample,
    Step,
    check,
    first_plan,
    route_of,
    schedule,
    solve,
)
from tests.planner.cells import (
    RECAP,
    UNCAP,
    after,
    any_options,
    bench,
    checked,
    closed,
    example,
    legs,
    random_cell,
)

SEARCHING = [method for method in Method if method != Method.LEGACY]


def warmed(code, max_wait):
    route = Step(("shelf",), 50, max_wait=max_wait), Step(("p",), 200)
    return Sample(code, "in", "out", (route,))


@pytest.mark.parametrize("method", SEARCHING)
def test_a_bottle_sets_out_late_enough_to_keep_its_window(method):
    problem = bench(*(warmed(code, 5) for code in "abc"))
    plan = solve(problem, Options(method, seconds=0.05))
    assert max(s.leave - s.ready for s in check(problem, plan.moves).stays if s.max_wait) <= 5


def test_the_checker_refuses_a_missed_window_unless_it_is_named():
    free, limited = (bench(warmed("a", limit), warmed("b", limit)) for limit in (None, 5))
    moves = first_plan(free, Options()).moves
    with pytest.raises(PlanError, match=r"sample b.*above the limit of 5 s"):
        check(limited, moves)
    assert check(limited, moves, overruns=["b"]).makespan == moves[-1].end


def test_legacy_refuses_a_window_that_it_would_miss():
    with pytest.raises(ProblemError, match="cannot keep a step's longest wait"):
        solve(bench(warmed("a", 5), warmed("b", 5)), Options(Method.LEGACY))


@pytest.mark.parametrize("method", Method)
def test_a_window_that_is_already_missed_is_named_and_ended_first(method):
    late = Sample("late", "q", "out", ((),), ready=-100, max_wait=20, started=True)
    plan = solve(bench(closed("a", "p", 5), late), Options(method, seconds=0.05))
    assert (plan.overruns, plan.moves[0].sample, plan.moves[0].start) == (("late",), "late", 10)


def test_only_a_wait_between_two_tasks_is_a_handover():
    route = UNCAP, Step(("p",), 50), Step(("q",), 300), RECAP
    problem = bench(*(Sample(code, "in", "out", (route,)) for code in "ab"))
    assert checked(problem, first_plan(problem, Options()), Options()).handover_max > 10
    options = Options(max_handover=10)
    figures = checked(problem, first_plan(problem, options), options)
    assert figures.handover_max <= 10 < figures.open_wait_max
    assert {stay.station for stay in figures.stays if stay.handover} == {"p"}


@pytest.mark.parametrize("method", SEARCHING)
def test_moves_that_fit_two_routes_mean_the_first(method):
    routes = ((Step(("p",), 100),), (Step(("p", "q"), 5),))
    sample = Sample("a", "in", "out", routes)
    by_p, by_q = (legs(f"a in {station}", f"a {station} out") for station in "pq")
    assert (route_of(sample, by_p), route_of(sample, by_q)) == (0, 1)
    assert schedule(bench(sample), by_p, Options()).makespan == 120
    plan = solve(bench(sample), Options(method, seconds=0.05))
    assert plan.makespan == (120 if list(plan.legs) == by_p else 25)


def test_a_hundred_samples_may_each_have_five_steps_in_any_order():
    steps = [Step(("p", "q", "shelf"), seconds) for seconds in (10, 20, 30, 40, 50)]
    routes = tuple(permutations(steps))
    problem = bench(*(Sample(f"s{n}", "in", "out", routes) for n in range(100)))
    assert len(checked(problem, first_plan(problem, Options()), Options()).stays) == 600


@settings(derandomize=True, deadline=None, max_examples=80)
@given(st.integers(0, 10**6), any_options)
def test_an_arrival_pushes_no_bottle_past_a_limit(seed, options):
    problem = random_cell(seed, 9)
    plan = first_plan(problem, options)
    made = random.Random(seed).randrange(len(plan.moves))
    left, hint = after(problem, plan, made), plan.legs[made:]
    stations = tuple(replace(s, capacity=None) if s.name == "out" else s for s in left.stations)
    urgent = (replace(s, code=f"new {s.code}", urgency=0, turn=0) for s in problem.samples)
    joined = replace(left, stations=stations, samples=(*left.samples, *urgent))
    if not schedule(left, hint, options).overruns:
        assert not first_plan(joined, options, hint).overruns


@pytest.mark.parametrize("goal", Goal)
def test_open_bottles_keep_their_limits_with_no_hint(goal):
    day, options = example("wednesday"), Options(goal=goal, max_handover=30)
    day = replace(day, samples=tuple(s for s in day.samples if s.urgency == 0))
    plan, tried = first_plan(day, options), 0
    for made in range(1, len(plan.moves)):
        left = after(day, plan, made)
        if not schedule(left, plan.legs[made:], options).overruns:
            assert not first_plan(left, options).overruns
            tried += 1
    assert tried > 50
