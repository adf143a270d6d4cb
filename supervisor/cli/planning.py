"""Commands that plan a file, with no cell running."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from planner import Goal, GreedyOrder, Timing
from supervisor.cli.options import (
    SIMULATED_ROUND,
    TIMING_HELP,
    ArrivalsOption,
    ConfigOption,
    GoalOption,
    IntervalOption,
    JsonOption,
    MaxHandoverOption,
    MaxOpenWaitOption,
    MethodOption,
    OrderOption,
    SecondsOption,
    SeedOption,
    TimingOption,
    UrgencyOption,
    arrival_times,
    planning_options,
    wait_limit,
)
from supervisor.files.paths import short_name

app = typer.Typer()

PANEL = "Plan a file"

ProblemArgument = Annotated[
    Path,
    typer.Argument(
        metavar="FILE",
        help="A treatment table (CSV, TSV or xlsx), a general problem (JSON), or an example: "
        "example:nine, example:monday, example:tuesday, example:wednesday, example:ta001, "
        "or example:water with --config example:water.",
    ),
]
GanttOption = Annotated[
    Path | None, typer.Option(metavar="FILE.svg", help="Also draw the plan as a Gantt chart.")
]


@app.command(rich_help_panel=PANEL, epilog="Try: a465 plan example:monday --gantt monday.svg")
def plan(
    file: ProblemArgument,
    method: MethodOption = None,
    order: OrderOption = GreedyOrder.GIVEN,
    timing: TimingOption = Timing.TRAVEL,
    urgency: UrgencyOption = None,
    goal: GoalOption = None,
    max_open_wait: MaxOpenWaitOption = None,
    max_handover: MaxHandoverOption = None,
    seconds: SecondsOption = None,
    seed: SeedOption = 0,
    config: ConfigOption = None,
    gantt: GanttOption = None,
    as_json: JsonOption = False,
) -> None:
    """Plan a flow, and prove how far from the optimum the plan can be.

    Each row of a table is one sample, at hand from the start.
    """
    from supervisor.cell.file import load_cell
    from supervisor.cli import outcomes, reports
    from supervisor.files.general_problems import read_problem

    cell = load_cell(config)
    options = planning_options(
        cell.planning,
        max_open_wait,
        max_handover,
        goal=goal or cell.planning.goal or Goal.MAKESPAN,
        method=method,
        order=order,
        timing=timing,
        urgency=urgency,
        seconds=seconds,
        seed=seed,
    )
    problem = read_problem(file, cell)
    if gantt:
        outcomes.check_chart_path(gantt)
    with reports.working(f"Planning for up to {options.seconds:g} s"):
        outcome = outcomes.solved(problem, options)
    if as_json:
        reports.print_json(outcome.document)
    else:
        reports.print_plan(problem, outcome.plan, outcome.figures)
    if gantt:
        outcome.draw(gantt, f"{short_name(file)}, planned by {options.method}")


@app.command(rich_help_panel=PANEL, epilog="Try: a465 check example:monday monday-plan.json")
def check(
    file: ProblemArgument,
    plan_file: Annotated[
        Path, typer.Argument(metavar="PLAN.json", help="A plan. Only its moves are needed.")
    ],
    timing: Annotated[
        Timing | None,
        typer.Option(
            metavar="MODEL", help=TIMING_HELP, show_default="as in the plan, or else travel"
        ),
    ] = None,
    max_open_wait: Annotated[
        str, typer.Option(metavar="SECONDS", help="Refuse a longer wait of an open bottle.")
    ] = "none",
    max_handover: Annotated[
        str,
        typer.Option(metavar="SECONDS", help="Refuse a longer wait of one between two tasks."),
    ] = "none",
    strict_urgency: Annotated[
        bool,
        typer.Option(
            "--strict-urgency",
            help="Refuse a sample that starts before all that are more urgent are out.",
        ),
    ] = False,
    config: ConfigOption = None,
    gantt: GanttOption = None,
    as_json: JsonOption = False,
) -> None:
    """Check a plan against every rule of the cell.

    Exits with 0 for a valid plan, 1 for a broken one and 2 for bad input.
    """
    from dataclasses import replace

    import planner
    from supervisor.cell.file import load_cell
    from supervisor.cli import outcomes, reports
    from supervisor.files.general_problems import read_problem
    from supervisor.files.plans import figures_document, read_plan

    open_limit = wait_limit("--max-open-wait", max_open_wait)
    handover_limit = wait_limit("--max-handover", max_handover)
    problem = read_problem(file, load_cell(config), to_check=True)
    stated = read_plan(plan_file)
    timing = timing or stated.timing
    if gantt:
        outcomes.check_chart_path(gantt)
    try:
        figures = planner.check(
            problem,
            stated.moves,
            timing=timing,
            max_open_wait=open_limit,
            max_handover=handover_limit,
            strict_urgency=strict_urgency,
        )
    except planner.PlanError as error:
        if as_json:
            reports.print_json({"valid": False, "timing": timing, "error": str(error)})
        raise planner.PlanError(f"{plan_file} is broken, with {timing} timing: {error}") from None
    if as_json:
        reports.print_json({"valid": True, "timing": timing, **figures_document(problem, figures)})
    else:
        reports.print_figures(f"The plan is valid, with {timing} timing.", problem, figures)
    if gantt:
        outcome = outcomes.Outcome(problem, replace(stated, timing=timing), figures)
        outcome.draw(gantt, f"{short_name(file)}, as in {plan_file.name}")


@app.command(rich_help_panel=PANEL, epilog="Try: a465 compare example:nine --gantt charts")
def compare(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...",
            help="A file as for `a465 plan`, or a treatment table for each flow of a day.",
        ),
    ],
    order: OrderOption = GreedyOrder.GIVEN,
    timing: TimingOption = Timing.TRAVEL,
    urgency: UrgencyOption = None,
    goal: GoalOption = None,
    max_open_wait: MaxOpenWaitOption = None,
    max_handover: MaxHandoverOption = None,
    seconds: SecondsOption = None,
    seed: SeedOption = 0,
    config: ConfigOption = None,
    gantt: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also draw each plan, as DIR/METHOD.svg.")
    ] = None,
    interval: IntervalOption = None,
    arrivals: ArrivalsOption = None,
    against: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Also carry the day out in this cell. May be repeated."),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Plan a flow with every method, and set the results side by side.

    Each has --seconds to itself. Use --config to ask what another pump would bring.

    With several files, arrival times or --against, the day is carried out as by `a465 simulate`:
    by the legacy rule, and by auto for each goal, in rounds of 2 s unless --seconds says otherwise.
    """
    from supervisor.cell.file import load_cell
    from supervisor.cli.comparison import compare_methods
    from supervisor.files.general_problems import read_problem, read_table_file

    cell = load_cell(config)
    chosen = partial(
        planning_options,
        max_open_wait=max_open_wait,
        max_handover=max_handover,
        order=order,
        timing=timing,
        urgency=urgency,
        seed=seed,
    )
    if len(files) == 1 and interval is None and arrivals is None and not against:
        goal = goal or cell.planning.goal or Goal.MAKESPAN
        options = chosen(cell.planning, goal=goal, seconds=seconds)
        compare_methods(short_name(files[0]), read_problem(files[0], cell), options, gantt, as_json)
        return
    if gantt or timing != Timing.TRAVEL:
        flag = "'--gantt'" if gantt else "'--timing'"
        raise typer.BadParameter("it is for one flow, not for a day.", param_hint=flag)

    from supervisor.cli.day_comparison import Candidate, compare_days

    times = arrival_times(len(files), interval, arrivals)
    cells = [(short_name(config) if config else cell.name, cell)]
    cells += [(short_name(path), load_cell(path)) for path in against or ()]
    candidates = [
        Candidate(
            name,
            each,
            [read_table_file(file, each) for file in files],
            chosen(each.planning, seconds=SIMULATED_ROUND if seconds is None else seconds),
        )
        for name, each in cells
    ]
    compare_days(candidates, times, goal, as_json)
