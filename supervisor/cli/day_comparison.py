"""A day of flows, carried out in several ways or in several cells, side by side."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from rich import box
from rich.table import Table

from planner import Goal, Method, Options, ProblemError
from supervisor.cell.config import Cell
from supervisor.cli import reports
from supervisor.simulation.day import Flow, simulate


class Candidate(NamedTuple):
    name: str
    cell: Cell
    flows: Sequence[Flow]
    options: Options


def compare_days(
    candidates: Sequence[Candidate], arrivals: Sequence[int], goal: Goal | None, as_json: bool
) -> None:
    """With no goal given, `auto` is run for each."""
    runs = [
        _run(candidate, label, options, arrivals)
        for candidate in candidates
        for label, options in _ways(candidate.options, goal)
    ]
    if all("refused" in run for run in runs):
        raise ProblemError(runs[-1]["refused"])
    if as_json:
        reports.print_json({"runs": runs})
        return
    reports.show(
        _table(runs),
        "",
        "Each row is one simulated day. Times are in seconds; turnarounds are mean/longest.",
        "The legacy rule ignores urgency, due times and the limits on open bottles.",
        *(f"{run['way']} refused: {run['refused']}" for run in runs if "refused" in run),
    )


def _ways(options: Options, goal: Goal | None) -> Iterator[tuple[str, Options]]:
    yield Method.LEGACY, replace(options, method=Method.LEGACY)
    for each in [goal] if goal else [Goal.MAKESPAN, Goal.TURNAROUND]:
        yield each, replace(options, method=Method.AUTO, goal=each)


def _run(
    candidate: Candidate, way: str, options: Options, arrivals: Sequence[int]
) -> dict[str, Any]:
    run = {"cell": candidate.name, "way": way}
    with reports.working(f"Carrying the day out in {candidate.name}: {way}"):
        try:
            report = simulate(candidate.cell, candidate.flows, options, arrivals=arrivals)
        except ProblemError as refusal:
            return run | {"refused": str(refusal)}
    return {**run, "makespan": report.plan.makespan, **report.figures}


def _table(runs: Sequence[dict[str, Any]]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    classes = sorted({key for run in runs for key in run.get("turnaround_by_urgency", ())})
    table.add_column("", overflow="fold")
    for heading in ("all", *(f"urg. {key}" for key in classes), "late", "end", "open\nwait"):
        table.add_column(heading, justify="right", overflow="fold")
    table.add_column("hand-\nover", justify="right")
    for number, run in enumerate(runs):
        if not number or run["cell"] != runs[number - 1]["cell"]:
            table.add_row(run["cell"], style="bold")
        if "refused" in run:
            table.add_row(run["way"], "refused", style="dim")
            continue
        by_urgency = (run["turnaround_by_urgency"].get(key) for key in classes)
        table.add_row(
            run["way"],
            f"{run['turnaround_mean']}/{run['turnaround_max']}",
            *(f"{own['mean']}/{own['max']}" if own else "" for own in by_urgency),
            str(len(run["late"])),
            *(str(run[key]) for key in ("makespan", "open_wait_max", "handover_max")),
        )
    return table
