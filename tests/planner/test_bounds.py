import math
import time
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner import Options, Timing, Urgency, first_plan
from planner.bounds.changeovers import changeover_bound
from planner.bounds.relaxations import bound_by_bottleneck, bound_linearly, linear_bound
from planner.bounds.stations import quick_bound
from planner.bounds.tour import tour_bound
from planner.methods.branch_and_bound import branch_and_bound
from planner.model import Model
from tests.planner.cells import bench, closed, example, flow_shop, mid_run, opened, search_of


@pytest.mark.parametrize(
    ("day", "bound"), [("monday", 8145), ("tuesday", 7445), ("wednesday", 9235)]
)
def test_the_tour_bounds_a_day(day, bound):
    assert tour_bound(Model(example(day), Options()), seconds=200) >= bound


@pytest.mark.parametrize(
    ("day", "urgency", "bound"),
    [("monday", 0, 5185), ("monday", 1, 5865), ("tuesday", 0, 4545), ("wednesday", 0, 7205)],
)
def test_changeovers_bound_the_flows_that_queue_for_pumps(day, urgency, bound):
    whole = example(day)
    flow = replace(whole, samples=tuple(s for s in whole.samples if s.urgency == urgency))
    assert linear_bound(Model(flow, Options()), math.inf) == bound


def test_a_pump_waits_for_one_bottle_to_be_recapped_and_the_next_uncapped():
    model = Model(bench(*(opened(code, "p", 100) for code in "abc")), Options())
    assert changeover_bound(model, model.singles, 200) == 3 * 150 + 2 * 10


def test_of_two_like_stations_one_takes_the_odd_bottle():
    model = Model(flow_shop([[10]] * 5, machines=2), Options())
    assert (quick_bound(model), changeover_bound(model, model.singles, 200)) == (25, 30)


def test_a_station_waits_for_a_longer_task_at_the_one_before():
    model = Model(flow_shop([[9, 2], [9, 2], [1, 20], [1, 1]]), Options())
    assert (quick_bound(model), changeover_bound(model, model.singles, 200)) == (
        26,
        1 + 20 + 9 + 2 + 1,
    )


@settings(derandomize=True, deadline=None, max_examples=120)
@given(st.integers(0, 10**6), st.sampled_from(Timing))
def test_no_programme_gives_a_bound_above_the_optimum(seed, timing):
    options = Options(timing=timing, urgency=Urgency.IGNORE, max_open_wait=None)
    search = search_of(mid_run(seed, options, 4), options)
    branch_and_bound(search, time.monotonic() + 0.2)  # mostly enough to find the optimum
    model = search.model
    assert changeover_bound(model, model.singles, 200) <= search.score.finish
    assert tour_bound(model, 200) <= search.score.finish


def test_a_busy_station_bounds_the_first_plan():
    plan = first_plan(bench(*(closed(code, "p", 100) for code in "abc")), Options())
    assert (plan.makespan, plan.optimal) == (3 * 120 + 2 * 10, True)


def test_the_bottleneck_alone_gives_a_stronger_bound():
    problem = bench(*(opened(code, "p", 100) for code in "abc"), closed("d", "q", 1))
    search = search_of(problem, Options())
    bound_by_bottleneck(search, math.inf)
    assert quick_bound(search.model) < search.bound == 3 * 150 + 2 * 10


def test_strict_classes_add_up():
    urgent, other = closed("a", "p", 100), closed("b", "q", 100, urgency=1)
    options = Options(urgency=Urgency.STRICT)
    for started, bound in ((False, 240), (True, 120)):
        search = search_of(bench(urgent, replace(other, started=started)), options)
        bound_linearly(search, time.monotonic() + 200)
        assert search.bound == bound
