import math
import time
from dataclasses import replace

import pytest

from planner import Options, Urgency, first_plan
from planner.bounds.relaxations import bound_by_bottleneck, bound_by_tour
from planner.bounds.stations import quick_bound
from planner.bounds.tour import tour_bound
from planner.model import Model
from tests.planner.cells import bench, closed, example, opened, search_of


@pytest.mark.parametrize(
    ("day", "bound"), [("monday", 8145), ("tuesday", 7445), ("wednesday", 9235)]
)
def test_the_tour_bounds_a_day(day, bound):
    assert tour_bound(Model(example(day), Options()), seconds=200) >= bound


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
        bound_by_tour(search, time.monotonic() + 200)
        assert search.bound == bound
