"""The compiled walks, run for a fixed number of steps."""

from hypothesis import given, settings
from hypothesis import strategies as st

from planner import Options, Sample, Step, Urgency
from planner.first import first_order
from planner.model import Model
from planner.objective import Objective
from tests.planner.cells import any_options, bench, example, mid_run, walked

FREE = Options(urgency=Urgency.IGNORE, max_open_wait=None)


@settings(derandomize=True, deadline=None, max_examples=120)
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
    cost, _ = walked(
        Model(example("monday"), FREE), Objective(), [12, 8, 6, 4, 3, 2, 1.5], 400_000, refits=0
    )
    assert cost["total"] <= 8145 * 1.04
