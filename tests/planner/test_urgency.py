from dataclasses import replace

import pytest

from planner import Method, Options, Sample, Urgency, better, schedule, solve
from tests.planner.cells import RECAP, bench, checked, closed, legs

EXACT = Options(Method.BRANCH_AND_BOUND, seconds=200)


def race(urgent_seconds):
    """The whole ends soonest if the long sample goes first, which costs the urgent one 20 s."""
    return bench(closed("urgent", "p", urgent_seconds), closed("long", "q", 5000, urgency=1))


URGENT_FIRST = legs("urgent in p", "long in q", "urgent p out", "long q out")
LONG_FIRST = legs("long in q", "urgent in p", "urgent p out", "long q out")


@pytest.mark.parametrize("method", [Method.BRANCH_AND_BOUND, Method.CPSAT])
@pytest.mark.parametrize(
    ("urgency", "seconds", "finishes"),
    [
        ("priority", 100, {0: 120, 1: 5040}),
        ("priority", 1000, {0: 1040, 1: 5020}),
        ("strict", 100, {0: 120, 1: 5150}),
        ("ignore", 100, {0: 140, 1: 5020}),
    ],
)
def test_each_policy_trades_as_it_should(method, urgency, seconds, finishes):
    options = replace(EXACT, method=method, urgency=Urgency(urgency))
    plan = solve(race(seconds), options)
    assert checked(race(seconds), plan, options).finish_by_urgency == finishes


def test_a_hint_gets_no_more_slack():
    assert list(solve(race(1000), EXACT, URGENT_FIRST).legs) == URGENT_FIRST
    assert list(solve(race(1000), EXACT, LONG_FIRST).legs) == LONG_FIRST


def test_a_hint_with_too_much_slack_loses_it():
    assert list(solve(race(100), EXACT, LONG_FIRST).legs) == URGENT_FIRST


def test_the_samples_ahead_of_an_urgent_one_in_the_rack_go_first():
    problem = bench(closed("a", "p", 50, turn=1), *(closed(c, "q", 900, urgency=1) for c in "bc"))
    assert checked(problem, solve(problem, EXACT), EXACT).finish_by_urgency[0] == 90


@pytest.mark.parametrize(
    ("urgency", "seconds", "candidate", "incumbent", "verdict"),
    [
        ("priority", 100, URGENT_FIRST, LONG_FIRST, True),
        ("priority", 100, LONG_FIRST, URGENT_FIRST, False),
        ("priority", 4000, LONG_FIRST, URGENT_FIRST, False),
        ("priority", 4000, URGENT_FIRST, LONG_FIRST, False),
        ("priority", 100, URGENT_FIRST, URGENT_FIRST, False),
        ("ignore", 100, LONG_FIRST, URGENT_FIRST, True),
    ],
)
def test_a_live_cell_changes_plan_only_for_a_gain(urgency, seconds, candidate, incumbent, verdict):
    problem, options = race(seconds), Options(urgency=Urgency(urgency))
    plans = (schedule(problem, order, options) for order in (candidate, incumbent))
    assert better(problem, *plans, options) is verdict


def test_an_overrun_outweighs_urgency():
    waiting = Sample("open", "q", "out", ((RECAP,),), urgency=1, ready=-285, cap_at="capper")
    problem = bench(closed("urgent", "p", 0), waiting)
    its, urgent = legs("open q capper", "open capper out"), legs("urgent in p", "urgent p out")
    plans = (schedule(problem, order, Options()) for order in (its + urgent, urgent + its))
    assert better(problem, *plans, Options())
