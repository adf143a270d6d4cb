"""Plans as JSON."""

from collections.abc import Iterable
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from pydantic import BaseModel, Field

from planner import Figures, Move, Plan, Problem, Timing
from supervisor.files.documents import Items, Name, Whole, read_document
from supervisor.files.paths import read_file


class Answer(NamedTuple):
    """How soon a sample was out, in seconds."""

    sample: str
    urgency: int
    turnaround: int
    lateness: int


class _Move(BaseModel):
    sample: Name
    source: Name = Field(alias="from")
    target: Name = Field(alias="to")
    start: Whole
    end: Whole


class _Plan(BaseModel):
    timing: Timing = Timing.TRAVEL
    moves: Items[_Move]


def plan_document(plan: Plan) -> dict[str, Any]:
    return {
        "method": plan.method.value,
        "timing": plan.timing.value,
        "makespan": plan.makespan,
        "lower_bound": plan.lower_bound,
        "optimal": plan.optimal,
        "gap": round(plan.gap, 4),
        "goal": plan.goal.value,
        "goal_value": round(plan.goal_value, 1),
        "goal_bound": round(plan.goal_bound, 1),
        "stages": [
            {
                "name": stage.name,
                "seconds": round(stage.seconds, 3),
                "makespan": stage.makespan,
                "lower_bound": stage.lower_bound,
                "goal_value": round(stage.goal_value, 1),
            }
            for stage in plan.stages
        ],
        "overruns": list(plan.overruns),
        "moves": [
            {"sample": m.sample, "from": m.source, "to": m.target, "start": m.start, "end": m.end}
            for m in plan.moves
        ],
    }


def figures_document(problem: Problem, figures: Figures) -> dict[str, Any]:
    return {
        "makespan": figures.makespan,
        "finish_by_urgency": {str(level): end for level, end in figures.finish_by_urgency.items()},
        "open_wait_total": figures.open_wait_total,
        "open_wait_max": figures.open_wait_max,
        "handover_max": figures.handover_max,
        **turnaround_document(answers(problem, figures)),
        "arm_loaded": figures.arm_loaded,
        "arm_empty": figures.arm_empty,
        "arm_use": round(arm_use(figures), 4),
    }


def answers(problem: Problem, figures: Figures) -> list[Answer]:
    return [
        Answer(s.code, s.urgency, figures.turnarounds[s.code], figures.lateness.get(s.code, 0))
        for s in problem.samples
    ]


def turnaround_document(answered: Iterable[Answer]) -> dict[str, Any]:
    each = sorted(answered, key=lambda answer: answer.urgency)
    by_urgency: dict[str, list[int]] = {}
    for answer in each:
        by_urgency.setdefault(str(answer.urgency), []).append(answer.turnaround)
    seconds = [answer.turnaround for answer in each] or [0]
    return {
        "turnaround_mean": round(fmean(seconds)),
        "turnaround_max": max(seconds),
        "turnaround_by_urgency": {
            urgency: {"mean": round(fmean(own)), "max": max(own)}
            for urgency, own in by_urgency.items()
        },
        "late": {answer.sample: answer.lateness for answer in each if answer.lateness},
        "lateness_total": sum(answer.lateness for answer in each),
    }


def arm_use(figures: Figures) -> float:
    """The share of the makespan in which the arm travels, loaded or empty."""
    return (figures.arm_loaded + figures.arm_empty) / max(figures.makespan, 1)


def read_plan(path: Path) -> Plan:
    """The moves and their timing alone: what else the file claims is not taken on trust."""
    stated = read_file(path, lambda data: read_document(data, _Plan, "plan"))
    return Plan(tuple(Move(**move.model_dump()) for move in stated.moves), timing=stated.timing)
