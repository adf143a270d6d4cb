import random
import subprocess
import sys
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner import Options, Sample, Station, Step, Urgency, first_plan, schedule
from tests.planner.cells import (
    RECAP,
    after,
    any_options,
    bench,
    checked,
    closed,
    example,
    opened,
    random_cell,
)

MONDAY = example("monday")
PLAN = first_plan(MONDAY, Options())


def without(legs, code):
    return [leg for leg in legs if leg.sample != code]


@settings(derandomize=True, deadline=None, max_examples=200)
@given(st.integers(0, 10**6), any_options, st.sampled_from([0, 40]))
def test_is_valid_from_any_state_with_any_hint(seed, options, delay):
    chance, problem = random.Random(seed), random_cell(seed, 9)
    plan = first_plan(problem, options)
    checked(problem, plan, options)
    assert not plan.overruns
    made = chance.randrange(len(plan.moves))
    problem, rest = after(problem, plan, made, delay), plan.legs[made:]
    holed = [leg for leg in rest if chance.random() < 0.8]
    for hint in ((), rest, plan.legs, holed, chance.sample(rest, len(rest))):
        checked(problem, first_plan(problem, options, hint), options)
    if not schedule(problem, rest, options).overruns:
        assert first_plan(problem, options, rest).legs == rest


def test_open_bottles_let_each_other_by():
    to_p, to_q = Step(("p",), 10), Step(("q",), 10)
    at_capper = Sample("a", "capper", "out", ((to_p, to_q, RECAP), (to_q, to_p, RECAP)))
    in_pump = Sample("b", "p", "out", ((RECAP,),))
    problem = bench(*(replace(sample, cap_at="capper") for sample in (at_capper, in_pump)))
    plan = first_plan(problem, Options())
    checked(problem, plan, Options())
    assert plan.legs[0] == ("a", "capper", "q")


def test_a_bottle_leaves_a_station_that_takes_no_more():
    problem = bench(Sample("a", "p", "out", ((),)), closed("b", "q", 5))
    stations = tuple(Station("p", 0) if s.name == "p" else s for s in problem.stations)
    problem = replace(problem, stations=stations)
    assert checked(problem, first_plan(problem, Options()), Options()).makespan == 55


def test_an_urgent_sample_waits_its_turn_and_no_longer():
    others = [closed(code, "q", 500, urgency=2) for code in "bcd"]
    plan = first_plan(bench(closed("a", "p", 5, turn=1), *others), Options())
    assert [leg.sample for leg in plan.legs[:3]] == ["b", "a", "a"]


def test_legs_of_a_sample_that_is_gone_are_dropped_and_the_rest_kept():
    gone = PLAN.legs[5].sample
    problem = replace(MONDAY, samples=tuple(s for s in MONDAY.samples if s.code != gone))
    assert list(first_plan(problem, Options(), PLAN.legs).legs) == without(PLAN.legs, gone)


def test_an_arrival_of_the_last_class_leaves_the_order_as_it_was():
    late = next(s.code for s in reversed(MONDAY.samples) if s.urgency == 2)
    hint = without(PLAN.legs, late)
    assert without(first_plan(MONDAY, Options(), hint).legs, late) == hint


def test_an_urgent_arrival_goes_early_but_after_the_first_moves():
    problem = bench(*(opened(f"s{n}", "p", 100, urgency=2) for n in range(8)))
    hint = first_plan(problem, Options()).legs
    problem = replace(problem, samples=(*problem.samples, opened("new", "p", 100)))
    plan = first_plan(problem, Options(), hint)
    assert plan.legs[:3] == hint[:3]
    assert [leg.sample for leg in plan.legs if leg.target == "out"][:2] == ["s0", "new"]


@pytest.mark.parametrize("made", range(20, 200, 30))
def test_work_is_planned_around_a_station_out_of_service(made):
    problem = after(MONDAY, PLAN, made)
    stations = tuple(Station("pump2", 0) if s.name == "pump2" else s for s in problem.stations)
    problem = replace(problem, stations=stations)
    plan = first_plan(problem, Options(), PLAN.legs[made:])
    checked(problem, plan, Options())
    assert plan.legs[0].sample == PLAN.legs[made].sample


def test_strict_urgency_finishes_one_class_before_the_next_begins():
    options = Options(urgency=Urgency.STRICT)
    finishes = checked(MONDAY, first_plan(MONDAY, options, PLAN.legs), options).finish_by_urgency
    assert finishes[0] < finishes[1] < finishes[2]


def test_loads_no_solver_library():
    script = (
        "import sys, planner; from tests.planner.cells import example\n"
        "problem = example('nine')\n"
        "for method in (planner.Method.GREEDY, planner.Method.LEGACY):\n"
        "    plan = planner.solve(problem, planner.Options(method))\n"
        "planner.first_plan(problem, planner.Options(), plan.legs)\n"
        "print([name for name in ('numba', 'ortools') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"
