"""The command that carries flows out in virtual time."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner import GreedyOrder
from supervisor.cli.options import (
    SIMULATED_ROUND,
    ArrivalsOption,
    ConfigOption,
    GoalOption,
    IntervalOption,
    JsonOption,
    MaxHandoverOption,
    MaxOpenWaitOption,
    MethodOption,
    OrderOption,
    SeedOption,
    UrgencyOption,
    arrival_times,
    number_up_to,
    planning_options,
)
from supervisor.cli.planning import PANEL

if TYPE_CHECKING:
    from supervisor.simulation.record import Report

app = typer.Typer()

MOST_JITTER = 0.9
LONGEST_ROUND = 120

Files = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE...", help="Treatment tables, one for each flow, or such as example:monday."
    ),
]
Jitter = Annotated[
    float,
    typer.Option(
        metavar="FRACTION",
        parser=lambda text: number_up_to(MOST_JITTER, text),
        help="Each move and task takes up to this much more or less: 0.1 is 10%.",
    ),
]
Seconds = Annotated[
    float,
    typer.Option(
        metavar="N",
        parser=lambda text: number_up_to(LONGEST_ROUND, text),
        help="Wall time for one planning round. A day takes about 25.",
    ),
]


@app.command(rich_help_panel=PANEL, epilog="Try: a465 simulate example:monday --jitter 0.1")
def simulate(
    files: Files,
    method: MethodOption = None,
    order: OrderOption = GreedyOrder.GIVEN,
    urgency: UrgencyOption = None,
    goal: GoalOption = None,
    max_open_wait: MaxOpenWaitOption = None,
    max_handover: MaxHandoverOption = None,
    seconds: Seconds = SIMULATED_ROUND,
    jitter: Jitter = 0.0,
    interval: IntervalOption = None,
    arrivals: ArrivalsOption = None,
    seed: SeedOption = 0,
    config: ConfigOption = None,
    actual: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="A cell file with the times that moves and capping truly take. "
            "The supervisor starts from those of --config, and has to learn these.",
        ),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Carry flows out with the real supervisor on simulated hardware, in virtual time.

    An operator keeps the rack loaded.
    """
    from rich.console import Console
    from rich.progress import Progress

    from supervisor.cell.file import load_cell
    from supervisor.cli import reports
    from supervisor.files.general_problems import read_table_file
    from supervisor.files.plans import plan_document
    from supervisor.simulation import day

    times = arrival_times(len(files), interval, arrivals)
    cell, physical = load_cell(config), load_cell(actual) if actual else None
    flows = [read_table_file(file, cell) for file in files]
    given = {"method": method, "order": order, "urgency": urgency, "seconds": seconds, "seed": seed}
    options = planning_options(cell.planning, max_open_wait, max_handover, goal=goal, **given)
    with Progress(console=Console(stderr=True), transient=True) as progress:
        count_one = partial(
            progress.advance, progress.add_task("Samples", total=sum(map(len, flows)))
        )
        report = day.simulate(
            cell, flows, options, jitter=jitter, arrivals=times, actual=physical, on_end=count_one
        )
    if as_json:
        reports.print_json(plan_document(report.plan) | report.figures)
    else:
        reports.show(*_summary(report))
    if report.damage or report.unfinished:
        raise typer.Exit(1)


def _summary(report: "Report") -> list[str]:
    from supervisor.charts.durations import duration
    from supervisor.cli.reports import turnaround_rows
    from supervisor.simulation.record import nine_in_ten

    plan, waits = report.plan, report.open_waits
    moves = [f"{m.start:6} {m.end:6}  {m.sample}: {m.source} to {m.target}" for m in plan.moves]
    ends = sorted(report.finish_by_urgency.items())
    error = nine_in_ten(report.forecast_errors)
    foresight = f"Expected ends      {error or 0:6} s  off at most for 9 in 10, half an hour ahead"
    return [
        "\n".join(moves),
        f"\nCarried out in simulation, planned by {plan.method}.",
        f"Makespan           {plan.makespan:6} s  {duration(plan.makespan)}",
        *(f"Urgency {urgency} done at  {end:6} s  {duration(end)}" for urgency, end in ends),
        f"Open waits         {sum(waits):6} s  the longest is {max(waits, default=0)} s",
        f"Longest handover   {report.handover_max:6} s",
        *(f"{label:18} {s:>8}  {remark}" for label, s, remark in turnaround_rows(report.answers)),
        *([] if error is None else [foresight]),
        *(f"Missed its window: {sample}" for sample in report.missed_windows),
        *(f"Damage: {damage}" for damage in report.damage),
        *(f"Not finished: {sample}" for sample in report.unfinished),
    ]
