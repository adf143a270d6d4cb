"""The command that carries flows out in virtual time."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner import GreedyOrder
from supervisor.cli.options import (
    A_DAY,
    ConfigOption,
    JsonOption,
    MaxOpenWaitOption,
    MethodOption,
    OrderOption,
    SeedOption,
    UrgencyOption,
    number_up_to,
    planning_options,
)
from supervisor.cli.planning import PANEL

if TYPE_CHECKING:
    from supervisor.simulation.day import Report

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
Interval = Annotated[
    int, typer.Option(min=0, max=A_DAY, metavar="SECONDS", help="Time from one flow to the next.")
]


@app.command(rich_help_panel=PANEL, epilog="Try: a465 simulate example:monday --jitter 0.1")
def simulate(
    files: Files,
    method: MethodOption = None,
    order: OrderOption = GreedyOrder.GIVEN,
    urgency: UrgencyOption = None,
    max_open_wait: MaxOpenWaitOption = None,
    seconds: Seconds = 2.0,
    jitter: Jitter = 0.0,
    interval: Interval = 0,
    seed: SeedOption = 0,
    config: ConfigOption = None,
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

    cell = load_cell(config)
    flows = [read_table_file(file, cell) for file in files]
    given = {"method": method, "order": order, "urgency": urgency, "seconds": seconds, "seed": seed}
    options = planning_options(cell.planning, max_open_wait, None, **given)
    with Progress(console=Console(stderr=True), transient=True) as progress:
        count_one = partial(
            progress.advance, progress.add_task("Samples", total=sum(map(len, flows)))
        )
        report = day.simulate(
            cell, flows, options, jitter=jitter, interval=interval, on_end=count_one
        )
    if as_json:
        reports.print_json(plan_document(report.plan) | report.figures)
    else:
        reports.show(*_summary(report))
    if report.damage or report.unfinished:
        raise typer.Exit(1)


def _summary(report: "Report") -> list[str]:
    from supervisor.charts.durations import duration

    plan, waits = report.plan, report.open_waits
    moves = [f"{m.start:6} {m.end:6}  {m.sample}: {m.source} to {m.target}" for m in plan.moves]
    ends = sorted(report.finish_by_urgency.items())
    return [
        "\n".join(moves),
        f"\nCarried out in simulation, planned by {plan.method}.",
        f"Makespan           {plan.makespan:6} s  {duration(plan.makespan)}",
        *(f"Urgency {urgency} done at  {end:6} s  {duration(end)}" for urgency, end in ends),
        f"Open waits         {sum(waits):6} s  the longest is {max(waits, default=0)} s",
        *(f"Damage: {damage}" for damage in report.damage),
        *(f"Not finished: {sample}" for sample in report.unfinished),
    ]
