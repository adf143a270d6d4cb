"""Days carried out by the real supervisor in simulation: the tables of docs/live-planning.md.

They are sections of `tests.bench.planning`, which passes the scale of the time budgets.
"""

import random
from dataclasses import replace
from statistics import fmean

from planner import Method, Urgency
from supervisor.cell.file import sicp
from supervisor.examples import EXAMPLES
from supervisor.files.general_problems import read_table_file
from supervisor.simulation.day import simulate
from supervisor.simulation.record import nine_in_ten
from tests.bench.tables import table
from tests.supervisor.slow_cells import with_slower_links

DAYS = "monday", "tuesday", "wednesday"
HOURLY = 0, 3600, 7200
ROUND_SECONDS = 2
LEGACY_SEEDS, RANDOM_DAYS = 4, 4
JITTER = 0.1
WAYS = {
    "legacy": {"method": Method.LEGACY},
    "`strict`": {"urgency": Urgency.STRICT},
    "default": {},
}


def treatments(day):
    return read_table_file(EXAMPLES / f"{day}.csv", sicp())


def by_urgency(day):
    return [[t for t in treatments(day) if t.urgency == urgency] for urgency in range(3)]


def random_day(seed):
    """Three to five flows of mixed urgency from the three days' types, within three hours."""
    chance = random.Random(seed)
    types = [treatment for day in DAYS for treatment in treatments(day)]
    flows = []
    for _ in range(chance.randint(3, 5)):
        drawn = chance.sample(types, chance.randint(8, 24))
        flows.append(list({treatment.code: treatment for treatment in drawn}.values()))
    return flows, [0, *sorted(chance.randrange(10_800) for _ in flows[1:])]


def carried_out(flows, scale, way="default", seed=0, cell=None, **day):
    cell = cell or sicp()
    options = replace(cell.planning.options, seconds=ROUND_SECONDS * scale, seed=seed, **WAYS[way])
    report = simulate(cell, flows, options, **day)
    assert not report.damage and not report.unfinished
    return report


def repeated(flows, scale, way, **day):
    """The legacy rule draws lots, so it is run several times."""
    seeds = range(LEGACY_SEEDS if way == "legacy" else 1)
    return [carried_out(flows, scale, way, seed, **day) for seed in seeds]


def row(reports):
    answers = [answer for report in reports for answer in report.answers]
    return [
        round(fmean(answer.turnaround for answer in answers)),
        round(fmean(answer.turnaround for answer in answers if answer.urgency == 0)),
        max(answer.turnaround for answer in answers),
        round(fmean(report.plan.makespan for report in reports)),
        max(max(report.open_waits) for report in reports),
        max(report.handover_max for report in reports),
    ]


HEADS = "mean turnaround", "of urgency 0", "longest", "end", "open wait", "handover"


def days_of_flows(scale):
    rows = (
        [day.title(), way, *row(repeated(by_urgency(day), scale, way, arrivals=HOURLY))]
        for day in DAYS
        for way in WAYS
    )
    table("Three flows an hour apart", ["", "", *HEADS], rows)


def random_days(scale):
    def measured(way):
        reports = [
            carried_out(flows, scale, way, seed, arrivals=arrivals, jitter=JITTER)
            for seed in range(RANDOM_DAYS)
            for flows, arrivals in [random_day(seed)]
        ]
        return [way, *row(reports), *foresight(reports)]

    heads = ["", *HEADS, "expected ends: 9 in 10 within", "within 300 s"]
    table(f"{RANDOM_DAYS} random days, with {JITTER:.0%} jitter", heads, map(measured, WAYS))


def foresight(reports):
    errors = [error for report in reports for error in report.forecast_errors]
    return nine_in_ten(errors), f"{fmean(abs(error) <= 300 for error in errors):.0%}"


def days_at_once(scale):
    def measured(day):
        flows = [treatments(day)]
        legacy = fmean(report.plan.makespan for report in repeated(flows, scale, "legacy"))
        end = carried_out(flows, scale).plan.makespan
        jittered = carried_out(flows, scale, jitter=JITTER)
        waits = max(jittered.open_waits), jittered.handover_max
        return (
            day.title(),
            round(legacy),
            f"{end} ({end / legacy:.0%})",
            *waits,
            *foresight([jittered]),
        )

    heads = ["", "legacy's end", "end", "with jitter: open wait", "handover"]
    heads += ["expected ends: 9 in 10 within", "within 300 s"]
    table("A day that arrives at once", heads, map(measured, DAYS))


def slow_links(scale):
    slow, flows = with_slower_links(sicp(), 9), by_urgency("monday")
    rows = (
        [name, *row([carried_out(flows, scale, cell=cell, actual=slow, arrivals=HOURLY)])]
        for name, cell in (("right", slow), ("9 s short", sicp()))
    )
    table("Monday's flows, with every link 9 s slower", ["the cell file is", *HEADS], rows)


SECTIONS = days_of_flows, random_days, days_at_once, slow_links
