import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner import Method, Options, PlanError, Sample, Urgency, schedule, solve
from tests.planner.cells import (
    RECAP,
    after,
    bench,
    checked,
    closed,
    legs,
    opened,
    random_problem,
)

# b's long task holds the arm up between a's uncapping and a's next move.
HELD_UP = bench(opened("a", "p", 10), closed("b", "q", 200))
ORDER = legs("b in q", "a in capper", "b q out", "a capper p", "a p capper", "a capper out")


def starts(plan):
    return [move.start for move in plan.moves]


def test_every_move_is_as_early_as_it_can_be():
    plan = schedule(HELD_UP, ORDER, Options(max_open_wait=None))
    assert starts(plan) == [0, 20, 210, 230, 250, 265]


def test_an_uncapping_is_put_off_just_enough():
    plan = schedule(HELD_UP, ORDER, Options(max_open_wait=50))
    assert (starts(plan), plan.overruns) == ([0, 165, 210, 230, 250, 265], ())


def test_a_limit_that_the_order_cannot_meet_is_broken_least_and_delays_nothing():
    plan = schedule(HELD_UP, ORDER, Options(max_open_wait=0))
    assert (starts(plan), plan.overruns) == ([0, 190, 210, 230, 250, 265], ("a",))


def test_a_bottle_that_is_already_late_is_named():
    late = Sample("a", "p", "out", ((RECAP,),), ready=-400, cap_at="capper")
    plan = schedule(bench(late), legs("a p capper", "a capper out"), Options())
    assert (starts(plan), plan.overruns) == ([10, 25], ("a",))


@pytest.mark.parametrize(
    ("order", "rule"),
    [
        (["a in p", "a p out"], "sample b: its moves do not follow a route"),
        (["a in q", "a q out", "b in p", "b p out"], "sample a: its moves do not follow a route"),
        (["a in p", "b in p", "a p out", "b p out"], "move 2 .* p has no free position"),
        (["b in p", "b p out", "a in p", "a p out"], "move 1 .* more urgent"),
        (["a in p", "a p out", "z in p", "b in p", "b p out"], "move 3 .* no such sample"),
    ],
)
def test_refuses_an_order_that_is_not_valid(order, rule):
    problem = bench(closed("a", "p", 1), closed("b", "p", 1, urgency=1))
    with pytest.raises(PlanError, match=rule):
        schedule(problem, legs(*order), Options(urgency=Urgency.STRICT))


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.integers(0, 10**6), st.sampled_from([None, 0, 15, 60]))
def test_the_rest_of_an_order_keeps_its_times_as_the_moves_are_made(seed, limit):
    problem, options = random_problem(seed, 7), Options(max_open_wait=limit)
    heedless = solve(problem, Options(Method.LEGACY, seed=seed))
    plan = schedule(problem, heedless.legs, options)
    checked(problem, plan, options)
    for made in range(1, len(plan.moves), 3):
        rest = schedule(after(problem, plan, made), plan.legs[made:], options)
        now = plan.moves[made - 1].end
        assert [now + start for start in starts(rest)] == starts(plan)[made:]
