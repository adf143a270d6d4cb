"""The planner's benchmark. It prints the tables of docs/planning.md.

    python -m tests.bench.planning [--scale 0.2] [SECTION ...]

Every plan goes through the checker. `--scale` multiplies every time budget.
"""

import argparse
import multiprocessing
import os
import platform
import resource
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

from planner import Goal, Method, Options, ProblemError, Timing, Urgency, first_plan, solve, warm_up
from planner.progress import Progress
from planner.scheduling import plan_of
from planner.untangling import untangle
from tests.bench.days import SECTIONS as DAY_SECTIONS
from tests.bench.tables import table
from tests.planner.cells import checked, example, flow_shop, search_of, taillard_times

DAYS = "monday", "tuesday", "wednesday"
FREE = Options(urgency=Urgency.IGNORE, max_open_wait=None)
DEFAULTS = Options(max_handover=30)
LEGACY_SEEDS = 100
TAILLARD = {"ta001": (873654221, 20, 5), "ta011": (587595453, 20, 10), "ta031": (1328042058, 50, 5)}


def run(problem, options, seconds):
    """The plan, its figures and its wall time."""
    began = time.monotonic()
    plan = solve(problem, replace(options, seconds=seconds))
    took = time.monotonic() - began
    return plan, checked(problem, plan, options), took


def legacy_figures(problem, seeds=LEGACY_SEEDS):
    options = (replace(FREE, method=Method.LEGACY, seed=seed) for seed in range(seeds))
    return [run(problem, each, 0)[1] for each in options]


def plain_cpsat(problem, seconds):
    """One whole model with no hint. It is told only how long the samples take one after another."""
    from planner.methods.cpsat.solving import solve_whole

    search = search_of(problem, FREE)
    search.order = serial = untangle(search.model, Progress(search.model))
    search.pursue(search.objective)
    solve_whole(search, time.monotonic() + seconds, hinted=False)
    if search.order is serial:
        return "no plan"
    return checked(problem, plan_of(search.model, search.order), FREE).makespan


def mean(values):
    return round(statistics.mean(values))


def with_gap(plan):
    return f"{plan.makespan} ({plan.gap:.1%})"


def by_day(title, column):
    """`column` measures one day, and names each of its figures."""
    columns = [column(example(day)) for day in DAYS]
    rows = ([name, *(each[name] for each in columns)] for name in columns[0])
    table(title, ["", *map(str.title, DAYS)], rows)


def nine(scale):
    problem = example("nine")

    def row(method, timing, limit, seconds):
        options = Options(method, timing=timing, max_open_wait=limit)
        plan, _, took = run(problem, options, seconds * scale)
        limit = "none" if limit is None else limit
        return method, timing, limit, plan.makespan, plan.lower_bound, f"{took:.1f}"

    rows = [row(Method.AUTO, timing, limit, 30) for timing in Timing for limit in (None, 0)]
    others = Method.ANNEAL, Method.BRANCH_AND_BOUND, Method.CPSAT, Method.GREEDY
    rows += [row(method, Timing.TRAVEL, None, 5) for method in others]
    heads = ["method", "timing", "limit on open waits", "makespan", "bound", "seconds"]
    table("Nine samples", heads, rows)


def makespan(scale):
    def column(problem):
        short, long = (run(problem, FREE, seconds * scale)[0] for seconds in (10, 30))
        return {
            "samples, moves": f"{len(problem.samples)}, {len(long.moves)}",
            "legacy, mean": mean(figures.makespan for figures in legacy_figures(problem)),
            "greedy": first_plan(problem, FREE).makespan,
            f"one plain CP-SAT model, {30 * scale:g} s": plain_cpsat(problem, 30 * scale),
            f"auto, {10 * scale:g} s (gap)": with_gap(short),
            f"auto, {30 * scale:g} s (gap)": with_gap(long),
            "proved bound": long.lower_bound,
        }

    by_day("Whole days, urgency ignored, no limit on open waits", column)


def defaults(scale):
    def column(problem):
        legacy, (_, figures, _) = legacy_figures(problem), run(problem, DEFAULTS, 30 * scale)
        urgent = replace(problem, samples=tuple(s for s in problem.samples if s.urgency == 0))
        alone, finishes = run(urgent, FREE, 5 * scale)[0], figures.finish_by_urgency
        soon, answered, _ = run(problem, replace(DEFAULTS, goal=Goal.TURNAROUND), 10 * scale)
        share = figures.makespan / mean(each.makespan for each in legacy)
        return {
            "makespan (share of legacy's)": f"{figures.makespan} ({share:.0%})",
            "urgency 0, 1 and 2 done at": ", ".join(map(str, finishes.values())),
            "urgency 0 planned alone (gap)": with_gap(alone),
            "legacy: urgency 0 done at": mean(each.finish_by_urgency[0] for each in legacy),
            "mean turnaround": mean(figures.turnarounds.values()),
            "`--goal turnaround`: mean, makespan (goal's gap)": (
                f"{mean(answered.turnarounds.values())}, {soon.makespan} ({soon.goal_gap:.0%})"
            ),
            "open waits: sum, longest": f"{figures.open_wait_total}, {figures.open_wait_max}",
            "legacy: sum of open waits": mean(each.open_wait_total for each in legacy),
        }

    by_day(f"Whole days with the defaults, {30 * scale:g} s", column)


def flow_shops(scale):
    def row(name, instance, **variation):
        problem = flow_shop(taillard_times(*TAILLARD[instance]), **variation)
        plan, _, _ = run(problem, FREE, 10 * scale)
        legacy = mean(figures.makespan for figures in legacy_figures(problem, 10))
        return name, legacy, plain_cpsat(problem, 10 * scale), plan.makespan, plan.lower_bound

    rows = [row(f"{name}, {size[1]} x {size[2]}", name) for name, size in TAILLARD.items()]
    rows.append(row("ta001, links of 2 s", "ta001", travel=2))
    rows.append(row("ta001, two stations a step", "ta001", machines=2))
    heads = ["problem", "legacy, mean", "one plain CP-SAT model", "auto", "bound"]
    table(f"Blocking flow shops, {10 * scale:g} s", heads, rows)


def size(scale):
    """Each in a fresh process, so that the peak memory is its own."""
    rows = []
    for days in (1, 10, 100):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            rows.append(process.submit(_size_row, days, 10 * scale).result())
    heads = [
        "samples",
        "first plan, s",
        "makespan",
        "loading, s",
        "auto",
        "wall time, s",
        "peak MB",
    ]
    table(f"Size: copies of Wednesday with the defaults, {10 * scale:g} s", heads, rows)


def _size_row(days, seconds):
    day = example("wednesday")
    copies = [replace(s, code=f"{s.code}/{n}") for n in range(days) for s in day.samples]
    problem, began = replace(day, samples=tuple(copies)), time.monotonic()
    try:
        first = first_plan(problem, DEFAULTS)
    except ProblemError:
        return len(copies), f"{time.monotonic() - began:.2f}", "refused", "", "", "", ""
    first_took = f"{time.monotonic() - began:.2f}"
    checked(problem, first, DEFAULTS)
    began = time.monotonic()
    warm_up()
    loading = f"{time.monotonic() - began:.1f}"
    plan, _, took = run(problem, DEFAULTS, seconds)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    return len(copies), first_took, first.makespan, loading, with_gap(plan), f"{took:.1f}", peak


def main():
    # `size` is first, because a child process starts with its parent's peak memory.
    plans = size, nine, makespan, defaults, flow_shops
    sections = {each.__name__: each for each in (*plans, *DAY_SECTIONS)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(sections))
    parser.add_argument("--scale", type=float, default=1.0)
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(sections):
        parser.error(f"there is no section {', '.join(sorted(unknown))}")
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    warm_up()
    for name in arguments.sections or sections:
        sections[name](arguments.scale)


if __name__ == "__main__":
    main()
