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
from supervisor.files.plans import arm_use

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
        reports.show(_table(problem, results), *_notes(options, results))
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
    return _with_best_bound(results, options)


def _with_best_bound(results: Results, options: Options) -> Results:
    """A bound that one method proves holds for all that keep the same rules."""
    alike = {method: r for method, r in results.items() if isinstance(r, Outcome)}
    if options.max_open_wait is not None or options.urgency != Urgency.IGNORE:
        alike.pop(Method.LEGACY, None)
    bound = max((outcome.plan.lower_bound for outcome in alike.values()), default=0)
    return results | {
        method: replace(outcome, plan=replace(outcome.plan, lower_bound=bound))
        for method, outcome in alike.items()
    }


def _table(problem: Problem, results: Results) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    table.add_column("method", no_wrap=True)
    urgencies = sorted({sample.urgency for sample in problem.samples})
    ends = [f"urg. {urgency}\ndone" for urgency in urgencies]
    for heading in ("makespan", "gap", *ends, "open\nwaits", "longest\nwait", "arm\nuse"):
        table.add_column(heading, justify="right", overflow="fold")
    best = min(r.plan.makespan for r in results.values() if isinstance(r, Outcome))
    for method, result in results.items():
        if isinstance(result, Outcome):
            style = "bold" if result.plan.makespan == best else None
            table.add_row(method, *_figures(result), style=style)
        else:
            table.add_row(method, "refused", style="dim")
    return table


def _figures(outcome: Outcome) -> list[str]:
    plan, figures = outcome.plan, outcome.figures
    times = [*figures.finish_by_urgency.values(), figures.open_wait_total, figures.open_wait_max]
    gap = "none" if plan.optimal else f"{plan.gap:.1%}"
    return [str(plan.makespan), gap, *map(str, times), f"{arm_use(figures):.0%}"]


def _notes(options: Options, results: Results) -> list[str]:
    limit = "none" if options.max_open_wait is None else f"{options.max_open_wait} s"
    return [
        "",
        "Times are in seconds. The gap is the most that a better plan could save.",
        f"Timing: {options.timing}. Urgency: {options.urgency}. Limit on open waits: {limit}.",
        "The legacy rule ignores urgency and open waits, so its gap may rest on a looser bound.",
        *(f"{method} refused: {r}" for method, r in results.items() if isinstance(r, ProblemError)),
    ]
