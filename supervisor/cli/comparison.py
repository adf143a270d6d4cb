"""Every method on one problem, side by side."""

from dataclasses import replace
from pathlib import Path

from rich import box
from rich.table import Table

from planner import Method, Options, Problem, ProblemError, Urgency, warm_up
from planner.validation import validate
from supervisor.cli import reports
from supervisor.cli.outcomes import Outcome, solved
from supervisor.errors import InputError
from supervisor.files.plans import answers, arm_use, turnaround_document

# From the old rule to the default.
METHODS = sorted(Method, key=lambda method: method == Method.AUTO)

Results = dict[Method, Outcome | ProblemError]


def compare_methods(
    name: str, problem: Problem, options: Options, charts: Path | None, as_json: bool
) -> None:
    validate(problem)
    if charts:
        try:
            charts.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"--gantt: cannot make the folder {charts}: {error.strerror}"
            ) from None
    results = _results(problem, options)
    outcomes = {method: r for method, r in results.items() if isinstance(r, Outcome)}
    if not outcomes:
        raise ProblemError(str(results[Method.AUTO]))
    if as_json:
        documents = [
            r.document if isinstance(r, Outcome) else {"method": method, "refused": str(r)}
            for method, r in results.items()
        ]
        reports.print_json({"methods": documents})
    else:
        reports.show(
            _table(problem, results), "", _turnarounds(problem, results), *_notes(options, results)
        )
    if charts:
        for method, outcome in outcomes.items():
            outcome.draw(charts / f"{method}.svg", f"{name}, planned by {method}")


def _results(problem: Problem, options: Options) -> Results:
    # Otherwise the first method to need them would spend its own time on it.
    with reports.working("Loading the solvers"):
        warm_up()
    results: Results = {}
    for method in METHODS:
        with reports.working(f"Planning by {method}, for up to {options.seconds:g} s"):
            try:
                results[method] = solved(problem, replace(options, method=method))
            except ProblemError as refusal:
                results[method] = refusal
    return _with_best_bound(problem, results, options)


def _with_best_bound(problem: Problem, results: Results, options: Options) -> Results:
    """A bound that one method proves holds for all that keep the same rules."""
    alike = {method: r for method, r in results.items() if isinstance(r, Outcome)}
    limits = {options.max_open_wait, options.max_handover, *(s.due for s in problem.samples)}
    if limits != {None} or options.urgency != Urgency.IGNORE:
        alike.pop(Method.LEGACY, None)
    bound = max((outcome.plan.lower_bound for outcome in alike.values()), default=0)
    least = max((outcome.plan.goal_bound for outcome in alike.values()), default=0)
    return results | {
        method: replace(
            outcome,
            plan=replace(
                outcome.plan, lower_bound=bound, goal_bound=min(least, outcome.plan.goal_value)
            ),
        )
        for method, outcome in alike.items()
    }


def _table(problem: Problem, results: Results) -> Table:
    urgencies = sorted({sample.urgency for sample in problem.samples})
    ends = [f"urg. {urgency}\ndone" for urgency in urgencies]
    table = _by_method("makespan", "gap", *ends, "open\nwaits", "longest\nwait", "arm\nuse")
    best = min(r.plan.goal_value for r in results.values() if isinstance(r, Outcome))
    for method, result in results.items():
        if isinstance(result, Outcome):
            style = "bold" if result.plan.goal_value == best else None
            table.add_row(method, *_figures(result), style=style)
        else:
            table.add_row(method, "refused", style="dim")
    return table


def _turnarounds(problem: Problem, results: Results) -> Table:
    urgencies = sorted({sample.urgency for sample in problem.samples})
    classes = [f"urg. {urgency}\nmean/max" for urgency in urgencies]
    table = _by_method("turnaround\nmean/max", *classes, "late", "longest\nhandover")
    for method, result in results.items():
        if isinstance(result, Outcome):
            found = turnaround_document(answers(problem, result.figures))
            table.add_row(
                method,
                f"{found['turnaround_mean']}/{found['turnaround_max']}",
                *(f"{own['mean']}/{own['max']}" for own in found["turnaround_by_urgency"].values()),
                str(len(found["late"])),
                str(result.figures.handover_max),
            )
    return table


def _by_method(*headings: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    table.add_column("method", no_wrap=True)
    for heading in headings:
        table.add_column(heading, justify="right", overflow="fold")
    return table


def _figures(outcome: Outcome) -> list[str]:
    plan, figures = outcome.plan, outcome.figures
    times = [*figures.finish_by_urgency.values(), figures.open_wait_total, figures.open_wait_max]
    gap = f"{plan.goal_gap:.1%}" if plan.goal_gap else "none"
    return [str(plan.makespan), gap, *map(str, times), f"{arm_use(figures):.0%}"]


def _notes(options: Options, results: Results) -> list[str]:
    limits = options.max_open_wait, options.max_handover
    open_wait, handover = ("none" if limit is None else f"{limit} s" for limit in limits)
    return [
        "",
        "Times are in seconds. The gap is the most of the goal that a better plan could save.",
        f"Goal: {options.goal}. Timing: {options.timing}. Urgency: {options.urgency}.",
        f"Limit on open waits: {open_wait}. On handovers: {handover}.",
        "The legacy rule ignores urgency and open waits, so its gap may rest on a looser bound.",
        *(f"{method} refused: {r}" for method, r in results.items() if isinstance(r, ProblemError)),
    ]
