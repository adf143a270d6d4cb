"""The compiled walks, run for a fixed number of steps."""

from hypothesis import given, settings
from hypothesis import strategies as st

from planner import Options, Sample, Step, Urgency
from planner.first import first_order
from planner.methods.anneal.kernels.walking import walk_on
from planner.methods.anneal.tables import Tables
from planner.model import Model
from planner.objective import Objective
from planner.scheduling import order_of
from tests.planner.cells import any_options, bench, example, mid_run

FREE = Options(urgency=Urgency.IGNORE, max_open_wait=None)


def walked(model, goal, temperatures, steps):
    order = first_order(model)
    tables = Tables(model)
    walk = tables.walk(order, goal, seed=1)
    walk["excess_weight"], walk["wait_weight"] = 2, 0.001
    for temperature in temperatures:
        walk_on(walk, steps, float(temperature))
    return walk["best_cost"][0], order_of(model, model.legs(tables.best_order(walk)))


@settings(derandomize=True, deadline=None, max_examples=200)
@given(st.integers(0, 10**6), any_options, st.integers(0, 1))
def test_a_walk_keeps_to_valid_orders_and_knows_their_cost(seed, options, frozen):
    model = Model(mid_run(seed, options, 9), options)
    cost, order = walked(model, Objective(frozen=frozen), [30, 3], 3000)
    score = Objective().score(model, order)
    assert order[:frozen] == first_order(model)[:frozen]
    assert bool(cost["excess"]) == bool(score.excess)
    if not score.excess:
        total = cost["total"] + model.turnarounds([0] * len(model.samples))
        assert (cost["lateness"], total, cost["waits"]) == (
            *score.lateness,
            score.cost,
            score.open_waits,
        )


def test_a_walk_takes_a_route_of_another_length():
    both, one, other = Step(("p",), 200), Step(("p",), 100), Step(("q",), 100)
    routes = (both,), (one, other)
    problem = bench(*(Sample(code, "in", "out", routes) for code in "abcdef"))
    cost, order = walked(Model(problem, FREE), Objective(), [30, 3], 20_000)
    assert cost["total"] < 1000 and len(order) > 2 * 6


def test_a_day_comes_within_4_percent_of_its_bound():
    cost, _ = walked(Model(example("monday"), FREE), Objective(), [12, 8, 6, 4, 3, 2, 1.5], 400_000)
    assert cost["total"] <= 8145 * 1.04
