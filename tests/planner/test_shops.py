"""The searches that move whole samples, run for a fixed number of steps."""

import random
import time
from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner import Link, Method, Options, Problem, Sample, Station, Step, Timing, check, solve
from planner.first import first_order
from planner.methods.shops.beam_walk import BeamWalk, leaving_times
from planner.methods.shops.flow_shop import FlowShop, is_flow_shop
from planner.methods.shops.kernels.line import walk_line
from planner.methods.shops.kernels.walking import refit_samples
from planner.methods.shops.line_tables import LineTables
from planner.methods.shops.stages import anneal_line, is_shop, refit, search_line
from planner.methods.shops.tables import ShopTables
from planner.model import Model
from planner.options import Goal
from planner.scheduling import order_of, plan_of
from tests.planner.cells import checked, example, flow_shop, search_of, taillard_times
from tests.planner.job_shops import job_shop, lawrence

TA001 = taillard_times(873654221, 20, 5)


def makespan(model, order):
    """By the checker, which also holds the plan to every longest wait."""
    plan = plan_of(model, order_of(model, model.legs(order)))
    return check(model.problem, plan.moves, timing=model.options.timing).makespan


def refitted(problem, temperatures, steps, timing=Timing.TRAVEL):
    """The makespan, which the walk must have got right."""
    model = Model(problem, Options(timing=timing))
    tables = ShopTables(model)
    (walk,) = tables.walks(first_order(model), [1])
    for temperature in temperatures:
        refit_samples(walk, steps, float(temperature))
    assert makespan(model, tables.best_order(walk)) == walk["best_finish"][0]
    return walk["best_finish"][0]


def random_shop(seed):
    """Routes cross and come back, and there are choices, shelves, waits and late samples."""
    chance = random.Random(seed)
    names = [f"m{number}" for number in range(chance.choice([4, 6, 20]))]
    machines = [Station(name, chance.choice([1, 1, 1, 1, 2, 3, None])) for name in names]
    lengths = chance.choice([[0], [0], [0, 3], [2, 5, 20]])
    links = [Link(a, b, chance.choice(lengths)) for a in ["in", *names] for b in [*names, "out"]]
    waits = chance.choice([[None], [None, None, 0, 20], [0], [5]])

    def route():
        steps, last = [], ()
        for _ in range(chance.randint(0, 6)):
            last = tuple(
                chance.sample([n for n in names if n not in last], chance.choice([1, 1, 2]))
            )
            steps.append(Step(last, chance.choice([0, 7, 30, 80]), max_wait=chance.choice(waits)))
        return tuple(steps)

    def sample(code):
        routes = tuple(route() for _ in range(chance.choice([1, 1, 2])))
        return Sample(code, "in", "out", routes, ready=chance.choice([0, 0, -5, 60]))

    samples = tuple(sample(f"s{number}") for number in range(chance.randint(1, 12)))
    stations = Station("in"), *machines, Station("out")
    return Problem(stations, tuple(links), samples, chance.choice(names), chance.choice([0, 9]))


@settings(derandomize=True, deadline=None, max_examples=100)
@given(st.integers(0, 10**6), st.sampled_from([Timing.TRAVEL, Timing.TRAVEL, Timing.FLAT]))
def test_refitting_keeps_to_valid_orders_and_knows_their_makespan(seed, timing):
    refitted(random_shop(seed), [50, 5], 100, timing)


def test_refitting_reaches_the_best_known_plan_of_a_job_shop():
    assert refitted(job_shop(lawrence("la16")), [40, 30, 20, 15, 10], 6000) <= 1148 * 1.01


@pytest.mark.parametrize(
    "variation",
    [{"travel": 3}, {"max_wait": 10}, {"travel": 2, "max_wait": 20}, {"machines": 2}],
    ids=str,
)
def test_refitting_takes_a_fifth_off_the_first_plan_of_other_cells(variation):
    problem = job_shop(lawrence("la21"), **variation)
    first = search_of(problem, Options()).score.finish
    assert refitted(problem, [40, 20, 10], 1000) <= 0.8 * first


def test_two_samples_that_would_have_to_swap_go_one_after_the_other():
    assert refitted(job_shop([[(0, 10), (1, 10)], [(1, 10), (0, 10)]]), [5], 200) == 40


rows = st.integers(1, 5).flatmap(
    lambda stations: st.lists(st.tuples(*[st.integers(0, 99)] * stations), min_size=1, max_size=6)
)


@settings(derandomize=True, deadline=None, max_examples=40)
@given(rows)
def test_beam_search_finds_the_best_line_of_a_small_flow_shop(times):
    model = Model(flow_shop(times), Options())
    shop, line = FlowShop(model), list(range(len(times)))
    walk = BeamWalk(shop.tasks, line, seed=1)
    for step in range(30):
        walk.step(5000, step / 30)
    best = min(leaving_times(np.array(each))[-1, -1] for each in permutations(times))
    assert makespan(model, shop.order(walk.best_line)) == walk.best_finish == best


def test_beam_search_is_not_crowded_by_samples_that_are_alike():
    times = np.array(TA001[:3] * 3)
    walk = BeamWalk(times, list(range(9)), seed=1)
    walk.step(9 * 100, 0)
    lines = {line for line in product(range(3), repeat=9) if sorted(line) == sorted([0, 1, 2] * 3)}
    assert sorted(walk.best_line) == list(range(9))
    assert walk.best_finish == min(leaving_times(times[list(line)])[-1, -1] for line in lines)


def test_beam_search_comes_within_1_percent_on_a_large_flow_shop():
    model = Model(flow_shop(taillard_times(1958948863, 50, 10)), Options())
    shop = FlowShop(model)
    walk = BeamWalk(shop.tasks, list(range(50)), seed=1)
    for step in range(200):
        walk.step(50_000, step / 200)
    assert makespan(model, shop.order(walk.best_line)) == walk.best_finish <= 3605 * 1.01


@pytest.mark.parametrize("travel", [0, 2, 40])
def test_any_line_of_a_flow_shop_is_a_valid_order(travel):
    model = Model(flow_shop(TA001, travel), Options())
    order = FlowShop(model).order(list(range(19, -1, -1)))
    assert order_of(model, model.legs(order)) == order


def test_only_a_row_of_single_stations_is_a_flow_shop():
    row = [(0, 5), (1, 5), (2, 5)]
    assert is_flow_shop(Model(job_shop([row, row]), Options()))
    for problem in (
        job_shop([row, row[::-1]]),
        job_shop([row, row[:2]]),
        job_shop([[*row, (0, 5)]] * 2),
        job_shop([row, row], machines=2),
        job_shop([row, row], capacity=2),
        job_shop([row, row], max_wait=3),
    ):
        assert not is_flow_shop(Model(problem, Options()))


def test_annealing_the_line_fills_stations_that_stand_side_by_side():
    model = Model(flow_shop(TA001, machines=2), Options())
    tables = LineTables(model)
    walk = tables.walk(first_order(model), seed=1)
    for temperature in (10.0, 7.0, 5.0, 3.0, 1.0):
        walk_line(walk, 20_000, temperature)
    assert makespan(model, tables.best_order(walk)) == walk["best_finish"][0] <= 790


def test_what_ties_samples_by_more_than_positions_is_left_to_annealing():
    problem = job_shop(lawrence("la16"))
    first, *others = problem.samples
    part_way = replace(first, source=first.routes[0][0].stations[0], routes=(first.routes[0][1:],))
    assert is_shop(search_of(problem, Options()))
    assert not is_shop(search_of(problem, Options(goal=Goal.TURNAROUND)))
    assert not is_shop(search_of(example("monday"), Options()))
    for odd in (part_way, replace(first, urgency=1), replace(first, turn=1)):
        assert not is_shop(search_of(replace(problem, samples=(odd, *others)), Options()))


@pytest.mark.parametrize(
    ("problem", "stages"),
    [
        (job_shop(lawrence("la16")), {"refit samples"}),
        (job_shop(lawrence("la16"), travel=9, max_wait=60), {"refit samples", "anneal"}),
        (flow_shop(TA001), {"search the line"}),
        (flow_shop(TA001, travel=1, machines=2), {"search the line", "refit samples"}),
    ],
)
def test_a_shop_is_planned_by_the_stages_that_suit_it(problem, stages):
    options = Options(method=Method.ANNEAL, seconds=0.3)
    plan = solve(problem, options)
    checked(problem, plan, options)
    assert {stage.name for stage in plan.stages} <= {"greedy", "load", "linear bounds", *stages}


@pytest.mark.parametrize("stage", [search_line, anneal_line, refit])
def test_each_search_hands_in_a_better_order_from_its_first_steps(stage):
    search = search_of(flow_shop(TA001), Options())
    first = search.score
    stage(search, time.monotonic())
    assert search.score < first
