"""Problems for the planner's tests and benchmark."""

import json
import random
from dataclasses import replace
from importlib.resources import files
from itertools import pairwise, permutations, product
from pathlib import Path

from hypothesis import strategies as st

from planner import (
    Goal,
    GreedyOrder,
    Leg,
    Link,
    Move,
    Options,
    Problem,
    Sample,
    Station,
    Step,
    Timing,
    Urgency,
    check,
    first_plan,
    route_of,
)
from planner.bounds.stations import quick_bound
from planner.first import first_order
from planner.model import Model
from planner.objective import Objective, goal_value
from planner.scheduling import order_of
from planner.search import Search
from supervisor.cell.file import sicp
from supervisor.cell.problem import flow_problem
from supervisor.files.treatments import read_treatments


def example(name):
    table = (files("supervisor.examples") / f"{name}.csv").read_bytes()
    return flow_problem(sicp(), read_treatments(table, sicp()))


def flow_shop(times, travel=0, machines=1):
    """Each row of `times` is a job, and each column a stage of `machines` like stations."""
    stages = [tuple(f"m{s}.{m}" for m in range(machines)) for s in range(len(times[0]))]
    stations = [Station("in"), *(Station(m, 1) for stage in stages for m in stage), Station("out")]
    links = [
        Link(source, target, travel)
        for sources, targets in pairwise([("in",), *stages, ("out",)])
        for source, target in product(sources, targets)
    ]
    jobs = [
        Sample(f"j{job}", "in", "out", (tuple(map(Step, stages, row)),))
        for job, row in enumerate(times)
    ]
    return Problem(tuple(stations), tuple(links), tuple(jobs))


def taillard_times(seed, jobs, stages):
    """The task times of one of Taillard's flow shops (1993), from its published seed."""
    modulus, columns = 2**31 - 1, []
    for _ in range(stages):
        columns.append([])
        for _ in range(jobs):
            seed = seed * 16807 % modulus
            columns[-1].append(1 + seed * 99 // modulus)
    return list(zip(*columns, strict=True))


def bench(*samples, holders=2, **where):
    """A small cell where every link takes 10 s: a capper, two single pumps and a shelf of two."""
    stations = (
        Station("in"),
        Station("capper", 1, holders),
        Station("p", 1),
        Station("q", 1),
        Station("shelf", {0: 2}),
        Station("out"),
    )
    names = [station.name for station in stations]
    links = tuple(Link(a, b, 10) for a in names[:-1] for b in names[1:] if a != b)
    return Problem(stations, links, samples, **where)


UNCAP, RECAP = Step(("capper",), 5, "off"), Step(("capper",), 5, "on")


def closed(code, station, seconds, **more):
    return Sample(code, "in", "out", ((Step((station,), seconds),),), **more)


def opened(code, station, seconds, **more):
    return Sample(code, "in", "out", ((UNCAP, Step((station,), seconds), RECAP),), **more)


def random_problem(seed, most_samples=5):
    """A cell with uneven links, some of no time, and samples that use all that a problem offers."""
    chance = random.Random(seed)
    machines = ["m0", "m1", "m2"]
    stations = (
        Station("in"),
        Station("shelf", {0: chance.randint(1, 2), 1: 1}),
        Station("capper", 1, chance.randint(1, 3)),
        *(Station(name, chance.choice([1, 1, 1, 2])) for name in machines),
        Station("out", chance.choice([None, None, most_samples])),
    )
    names = [station.name for station in stations]
    lengths = chance.choice([[0], [0, 3, 10], [2, 5, 9, 20]])
    links = [Link(a, b, chance.choice(lengths)) for a in names[:-1] for b in names[1:] if a != b]

    def routes():
        chance.shuffle(machines)
        choices = [tuple(machines[: chance.randint(1, 2)]), (machines[2],)]
        work = [
            Step(each, chance.choice([0, 7, 30, 80])) for each in choices[: chance.randint(1, 2)]
        ]
        head = [Step(("shelf",), chance.choice([20, 100]))] if chance.random() < 0.3 else []
        uncap, recap = ([UNCAP], [RECAP]) if chance.random() < 0.6 else ([], [])
        orders = [work, work[::-1]] if len(work) > 1 and chance.random() < 0.5 else [work]
        return tuple((*head, *uncap, *order, *recap) for order in orders)

    kinds = [(routes(), chance.randint(0, 1), chance.randint(0, 2)) for _ in range(most_samples)]
    drawn = sorted(chance.choices(kinds, k=chance.randint(1, most_samples)), key=lambda k: k[2])
    in_turns, samples = chance.random() < 0.3, []
    for number, (its_routes, size, urgency) in enumerate(drawn):
        turn = max(0, sum(other.size == size for other in samples) - 1) * in_turns
        samples.append(Sample(f"s{number}", "in", "out", its_routes, size, urgency, turn=turn))
    return Problem(stations, tuple(links), tuple(samples))


def random_lab(seed, most_samples=5):
    """Treatments with windows, steps in any order or left out, stations that are visited again,
    several open periods, and routes that differ in nothing but their times. Some samples are due.
    """
    chance, cell = random.Random(seed), random_problem(seed, most_samples)

    def step():
        stations = tuple(chance.sample(["m0", "m1", "m2", "shelf"], chance.randint(2, 3)))
        max_wait = chance.choice([None, None, 0, 25])
        return Step(stations, chance.choice([0, 7, 30, 80]), max_wait=max_wait)

    def stage():
        steps = [step() for _ in range(chance.choice([1, 1, 2, 3]))]
        orders = [*permutations(steps), *[(step(),)] * (chance.random() < 0.4)]
        return [(UNCAP, *order, RECAP) for order in orders] if chance.random() < 0.5 else orders

    def routes():
        stages = [stage(), *[[(step(),)], stage()] * (chance.random() < 0.3)]
        return tuple(sum(parts, ()) for parts in product(*stages))

    kinds = [routes() for _ in range(3)]
    samples = [
        replace(
            sample,
            routes=chance.choice(kinds),
            registered=-chance.choice([0, 50, 9000]),
            due=chance.choice([None, None, 100, 400]),
        )
        for sample in cell.samples
    ]
    while len(samples) > 1 and sum(len(s.routes[0]) + 1 for s in samples) > 3 * most_samples + 1:
        samples.pop()
    return replace(cell, samples=tuple(samples))


def random_cell(seed, most_samples=5):
    return (random_lab if seed // 2 % 2 else random_problem)(seed, most_samples)


def after(problem, plan, made, delay=0):
    """The problem that is left when so many moves are made, and the arm has then stood still."""
    moves = plan.moves[:made]
    now = moves[-1].end + delay if moves else delay
    samples = {sample.code: sample for sample in problem.samples}
    ended = []
    for number, move in enumerate(moves):
        sample = samples[move.sample]
        if not sample.started:
            _count_departure(samples, sample)
        taken = sample.routes[route_of(sample, plan.moves[number:])]
        if not taken:
            ended.append(samples.pop(move.sample).target)
            continue
        step = taken[0]
        samples[move.sample] = replace(
            sample,
            source=move.target,
            routes=tuple(route[1:] for route in sample.routes if route[:1] == (step,)),
            ready=move.end + step.seconds,
            cap_at={"off": move.target, "on": None, None: sample.cap_at}[step.cap],
            started=True,
            turn=0,
            max_wait=step.max_wait,
        )
    stations = tuple(
        replace(s, capacity=s.capacity - ended.count(s.name)) if isinstance(s.capacity, int) else s
        for s in problem.stations
    )
    left = tuple(
        replace(s, ready=s.ready - now, registered=s.registered - now, due=s.due and s.due - now)
        for s in samples.values()
    )
    return Problem(stations, problem.links, left, moves[-1].target if moves else problem.arm_at)


def mid_run(seed, options, most_samples):
    problem = random_cell(seed, most_samples)
    plan = first_plan(problem, options)
    return after(problem, plan, random.Random(seed).randrange(len(plan.moves)) * (seed % 2))


def _count_departure(samples, leaving):
    for code, other in samples.items():
        if (other.source, other.size) == (leaving.source, leaving.size):
            samples[code] = replace(other, turn=max(0, other.turn - 1))


def checked(problem, plan, options):
    """The plan's figures. It must keep every rule of the options, but for the overruns it names."""
    figures = check(
        problem,
        plan.moves,
        timing=options.timing,
        strict_urgency=options.urgency == Urgency.STRICT,
        overruns=plan.overruns,
    )
    limits = options.max_open_wait, options.max_handover
    assert {stay.sample for stay in figures.stays if stay.excess(*limits)} == set(plan.overruns)
    assert plan.goal_bound <= plan.goal_value == goal_value(problem, figures, options)
    assert plan.lower_bound <= plan.makespan == figures.makespan
    return figures


def legs(*words):
    return [Leg(*each.split()) for each in words]


def published(name):
    path = Path(__file__).parents[1] / "data" / f"nine-published-{name}.json"
    moves = json.loads(path.read_text())["moves"]
    return [Move(m["sample"], m["from"], m["to"], m["start"], m["end"]) for m in moves]


def search_of(problem, options):
    model = Model(problem, options)
    return Search(model, first_order(model), Objective(), quick_bound(model), hinted=False)


def walked(model, objective, temperatures, steps, refits=50, **settings):
    """The best cost and order of a walk of so many steps at each temperature."""
    from planner.methods.anneal.kernels.walking import walk_on
    from planner.methods.anneal.tables import Tables

    order = first_order(model)
    tables = Tables(model)
    walk = tables.walk(order, objective, seed=1)
    usual = {"excess_weight": 2, "lateness_weight": 2, "wait_weight": 0.001, "refits": refits}
    for name, value in (usual | settings).items():
        walk[name] = value
    for temperature in temperatures:
        walk_on(walk, steps, float(temperature))
    return walk["best_cost"][0], order_of(model, model.legs(tables.best_order(walk)))


any_options = st.builds(
    Options,
    order=st.sampled_from(GreedyOrder),
    timing=st.sampled_from(Timing),
    urgency=st.sampled_from(Urgency),
    max_open_wait=st.sampled_from([None, 0, 15, 60]),
    goal=st.sampled_from(Goal),
    max_handover=st.sampled_from([None, 0, 10]),
)
