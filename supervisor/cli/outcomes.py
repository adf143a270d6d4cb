"""A checked plan, as the commands print and draw it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from planner import Figures, Options, Plan, Problem, check, solve
from supervisor.charts.gantt import gantt
from supervisor.errors import InputError
from supervisor.files.plans import figures_document, plan_document


@dataclass(frozen=True, slots=True)
class Outcome:
    problem: Problem
    plan: Plan
    figures: Figures

    @property
    def document(self) -> dict[str, Any]:
        document = plan_document(self.plan)
        moves = document.pop("moves")
        return {**document, **figures_document(self.problem, self.figures), "moves": moves}

    def draw(self, path: Path, title: str) -> None:
        try:
            path.write_text(gantt(self.problem, self.plan, self.figures, title), encoding="utf-8")
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None


def solved(problem: Problem, options: Options) -> Outcome:
    plan = solve(problem, options)
    return Outcome(
        problem, plan, check(problem, plan.moves, timing=plan.timing, overruns=plan.overruns)
    )


def check_chart_path(path: Path) -> None:
    """Before the time is spent, and so that a slip cannot overwrite a table."""
    if path.suffix.lower() != ".svg":
        raise InputError(f"--gantt: the chart is SVG, so {path} must end in .svg")
    if not path.parent.is_dir():
        raise InputError(f"--gantt: there is no folder {path.parent}")
