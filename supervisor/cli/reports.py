"""Plans and their figures on a terminal."""

import json
import sys
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager

from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from planner import Figures, Goal, Plan, Problem
from supervisor.charts.durations import duration
from supervisor.files.plans import Answer, answers, arm_use, turnaround_document


def print_json(document: object) -> None:
    print(json.dumps(document, indent=2))


def show(*parts: RenderableType) -> None:
    """Users' text is never taken for markup, nor too much for the terminal's encoding."""
    console = Console(markup=False, emoji=False, highlight=False)
    with console.capture() as shown:
        for part in parts:
            console.print(part)
    encoding = sys.stdout.encoding
    sys.stdout.write(shown.get().encode(encoding, "backslashreplace").decode(encoding))


def working(message: str) -> AbstractContextManager[object]:
    """A spinner on standard error, where that is a terminal."""
    return Console(stderr=True).status(Text(message))


def print_plan(problem: Problem, plan: Plan, figures: Figures) -> None:
    """The summary comes last, where it stays in sight."""
    show(_moves(plan), "")
    if len(plan.stages) > 1:
        show(_stages(plan), "")
    gap = "optimal" if plan.optimal else f"at most {plan.gap:.1%} could be saved"
    bounds = [("Lower bound", f"{plan.lower_bound} s", gap)]
    if plan.goal == Goal.TURNAROUND:
        gap = f"at most {plan.goal_gap:.1%} could be saved" if plan.goal_gap else "optimal"
        bounds.append(("Goal: turnaround", f"{plan.goal_value:.0f} s", gap))
    print_figures(
        f"Planned by {plan.method}, with {plan.timing} timing.", problem, figures, *bounds
    )


def print_figures(
    heading: str, problem: Problem, figures: Figures, *more: tuple[str, str, str]
) -> None:
    table = Table.grid("", "", "", padding=(0, 2))
    table.columns[1].justify = "right"
    table.add_row("Makespan", f"{figures.makespan} s", duration(figures.makespan), style="bold")
    for row in more:
        table.add_row(*row)
    if len(figures.finish_by_urgency) > 1:
        for urgency, finish in figures.finish_by_urgency.items():
            table.add_row(f"Urgency {urgency} done at", f"{finish} s", duration(finish))
    for row in turnaround_rows(answers(problem, figures)):
        table.add_row(*row)
    if any(stay.open for stay in figures.stays):
        longest = f"the longest is {figures.open_wait_max} s"
        table.add_row("Open waits", f"{figures.open_wait_total} s", longest)
    if any(stay.handover for stay in figures.stays):
        table.add_row("Longest handover", f"{figures.handover_max} s", "")
    travel = f"{figures.arm_loaded} s loaded, {figures.arm_empty} s empty"
    table.add_row("Arm use", f"{arm_use(figures):.0%}", travel)
    show(heading, table)


def turnaround_rows(answered: Iterable[Answer]) -> Iterator[tuple[str, str, str]]:
    """Each as a label, a figure and a remark."""
    found = turnaround_document(answered)
    longest = f"the longest is {found['turnaround_max']} s"
    yield "Mean turnaround", f"{found['turnaround_mean']} s", longest
    if len(classes := found["turnaround_by_urgency"]) > 1:
        for urgency, own in classes.items():
            yield f"  of urgency {urgency}", f"{own['mean']} s", f"the longest is {own['max']} s"
    if late := found["late"]:
        samples = ", ".join(f"{sample} by {seconds} s" for sample, seconds in late.items())
        yield "Lateness", f"{found['lateness_total']} s", samples


def _moves(plan: Plan) -> Text:
    """Plain lines: a rich table takes seconds over thousands of rows."""
    rows = [("start", "end", "sample", "from", "to")]
    rows += [(str(m.start), str(m.end), m.sample, m.source, m.target) for m in plan.moves]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    line = "{{:>{}}}  {{:>{}}}  {{:{}}}  {{:{}}}  {{}}".format(*widths[:4])
    heading, *lines = (line.format(*row) for row in rows)
    return Text.assemble((heading, "bold"), "\n", "\n".join(lines))


def _stages(plan: Plan) -> Table:
    headings = ["stage", "seconds", "makespan", "lower bound"]
    headings += ["goal"] if plan.goal == Goal.TURNAROUND else []
    table = Table(*headings, box=None, pad_edge=False)
    for column in table.columns[1:]:
        column.justify = "right"
    for stage in plan.stages:
        figures = f"{stage.seconds:.1f}", stage.makespan, stage.lower_bound, round(stage.goal_value)
        table.add_row(*[stage.name, *map(str, figures)][: len(headings)])
    return table
