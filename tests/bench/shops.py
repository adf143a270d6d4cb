"""Prints the figures on shops in the manual: python -m tests.bench.shops [SECONDS [NAME...]]"""

import sys
from unittest import mock

from planner import Options, solve
from tests.bench.tables import table
from tests.planner.cells import checked, flow_shop, taillard_times
from tests.planner.job_shops import job_shop, lawrence

# The lower of Pranzo and Pacciarelli's (2016) and those in MrPascalCase/SbbChallenge on GitHub.
# Later papers have better ones.
JOB_SHOPS = {
    "la06": 1223,
    "la11": 1658,
    "la16": 1148,
    "la21": 1558,
    "la26": 2042,
    "la31": 2940,
    "la36": 1829,
}
# Taillard's seed and size, and the best value collected in fontanf/shopschedulingsolver on GitHub.
FLOW_SHOPS = {
    "ta041": ((1958948863, 50, 10), 3605),
    "ta061": ((896678084, 100, 5), 6004),
    "ta081": ((450926852, 100, 20), 7663),
}
VARIATIONS = {
    "links of 2 s": {"travel": 2},
    "links of 15 s": {"travel": 15},
    "two stations a step, links of 2 s": {"machines": 2, "travel": 2},
    "two positions a station": {"capacity": 2},
    "no waits": {"max_wait": 0},
    "waits up to 20 s, links of 2 s": {"max_wait": 20, "travel": 2},
}


def makespan(problem, seconds):
    """With the searches already compiled."""
    solve(problem, Options(seconds=0.01))
    options = Options(seconds=seconds)
    return checked(problem, solve(problem, options), options).makespan


def published(names, seconds):
    shops = {name: (job_shop(lawrence(name)), best) for name, best in JOB_SHOPS.items()}
    shops |= {
        n: (flow_shop(taillard_times(*drawn)), best) for n, (drawn, best) in FLOW_SHOPS.items()
    }
    problems, bests = zip(*(shops[name] for name in names), strict=True)
    found = [makespan(problem, seconds) for problem in problems]
    rows = [
        ("samples x stations", *(f"{len(p.samples)}x{len(p.stations) - 2}" for p in problems)),
        ("published", *bests),
        ("auto", *found),
        ("difference", *(f"{own / best - 1:+.1%}" for own, best in zip(found, bests, strict=True))),
    ]
    table(f"Shops against published values, {seconds:g} s", ["", *names], rows)


def other_cells(seconds):
    rows = []
    for name, variation in VARIATIONS.items():
        problem = job_shop(lawrence("la21"), **variation)
        with mock.patch("planner.methods.shops.stages.is_shop", return_value=False):
            without = makespan(problem, seconds)
        rows.append((name, without, makespan(problem, seconds)))
    table(f"la21 in other cells, {seconds:g} s", ["cell", "annealing alone", "auto"], rows)


def main(seconds="20", *names):
    names = names or [*JOB_SHOPS, *FLOW_SHOPS, "others"]
    if shops := [name for name in names if name != "others"]:
        published(shops, float(seconds))
    if "others" in names:
        other_cells(float(seconds) / 4)


if __name__ == "__main__":
    main(*sys.argv[1:])
