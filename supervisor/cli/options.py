"""Options that several commands share."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from planner import Goal, GreedyOrder, Method, Options, Timing, Urgency

if TYPE_CHECKING:
    from supervisor.cell.config import Cell, Planning

A_DAY = 86_400
A_MONTH = 31 * A_DAY
SIMULATED_ROUND = 2.0
LAST_SEED = 2**31 - 1
FROM_THE_CELL = "the cell file's; SICP: {}"


def number_up_to(most: float, text: str) -> float:
    """For an option's parser. Typer's own ranges let nan through."""
    with suppress(ValueError):
        if 0 <= float(text) <= most:
            return float(text)
    raise typer.BadParameter(f"{text!r} is not a number from 0 to {most:g}.")


def wait_limit(flag: str, text: str) -> int | None:
    if text.lower() == "none":
        return None
    with suppress(ValueError):
        if float(text).is_integer() and 0 <= float(text) <= A_DAY:
            return int(float(text))
    raise typer.BadParameter(
        f"{text!r} is neither 'none' nor whole seconds from 0 to {A_DAY}.",
        param_hint=f"'{flag}'",
    )


def _seed(text: str) -> int:
    with suppress(ValueError):
        if 0 <= int(text) <= LAST_SEED:
            return int(text)
    raise typer.BadParameter(f"{text!r} is not a whole number from 0 to {LAST_SEED}.")


def arrival_times(flows: int, interval: int | None, arrivals: str | None) -> list[int]:
    """One for each flow, in seconds from the start of the day."""
    if arrivals is None:
        return [number * (interval or 0) for number in range(flows)]
    times = [time.strip() for time in arrivals.split(",")]
    if interval is not None:
        flaw = "give either this or --interval."
    elif bad := [t for t in times if not re.fullmatch("[0-9]{1,7}", t) or int(t) > A_MONTH]:
        flaw = f"{bad[0]!r} is not whole seconds from 0 to {A_MONTH}."
    elif len(times) != flows:
        flaw = f"give one time for each file: {flows}, not {len(times)}."
    else:
        return list(map(int, times))
    raise typer.BadParameter(flaw, param_hint="'--arrivals'")


def planning_options(
    planning: "Planning",
    max_open_wait: str | None = None,
    max_handover: str | None = None,
    **given: Any,
) -> Options:
    """The cell's own options, but for those that were given on the command line."""
    planning = _with_limits(planning, max_open_wait=max_open_wait, max_handover=max_handover)
    changes = {name: value for name, value in given.items() if value is not None}
    return replace(planning.options, **changes)


def with_planning(cell: "Cell", goal: Goal | None, max_handover: str | None) -> "Cell":
    """As if its file said what was given on the command line."""
    planning = _with_limits(cell.planning, max_handover=max_handover)
    planning = planning.model_copy(update={"goal": goal or planning.goal})
    return cell.model_copy(update={"planning": planning})


def _with_limits(planning: "Planning", **limits: str | None) -> "Planning":
    for name, text in limits.items():
        if text is not None:
            limit = wait_limit(f"--{name.replace('_', '-')}", text)
            planning = planning.model_copy(update={name: "none" if limit is None else limit})
    return planning


ConfigOption = Annotated[
    Path | None,
    typer.Option("--config", metavar="FILE", help="The cell file.", show_default="the SICP cell"),
]
JsonOption = Annotated[
    bool, typer.Option("--json", help="Print JSON, and nothing else, on standard output.")
]
MethodOption = Annotated[
    Method | None,
    typer.Option(
        "--method",
        metavar="NAME",
        help="auto (the best), legacy (the cell's old rule), greedy (instant), anneal, "
        "branch-and-bound or cpsat.",
        show_default=FROM_THE_CELL.format("auto"),
    ),
]
OrderOption = Annotated[
    GreedyOrder,
    typer.Option(
        "--order",
        metavar="NAME",
        help=f"The order in which greedy takes the samples: {', '.join(GreedyOrder)}.",
    ),
]
TIMING_HELP = "travel: the empty arm follows the links. flat: each move takes 15 s more instead."
TimingOption = Annotated[Timing, typer.Option("--timing", metavar="MODEL", help=TIMING_HELP)]
UrgencyOption = Annotated[
    Urgency | None,
    typer.Option(
        "--urgency",
        metavar="POLICY",
        help="priority: urgent samples finish first, and others fill idle time. "
        "strict: none starts until all that are more urgent are out. ignore: all count alike.",
        show_default=FROM_THE_CELL.format("priority"),
    ),
]
MaxOpenWaitOption = Annotated[
    str | None,
    typer.Option(
        "--max-open-wait",
        metavar="SECONDS",
        help="The longest that an open bottle may wait for the arm, or none.",
        show_default=FROM_THE_CELL.format(300),
    ),
]
MaxHandoverOption = Annotated[
    str | None,
    typer.Option(
        "--max-handover",
        metavar="SECONDS",
        help="The longest that an open bottle may wait between two tasks, or none.",
        show_default=FROM_THE_CELL.format("30, or --max-open-wait if that is less or none"),
    ),
]
GoalOption = Annotated[
    Goal | None,
    typer.Option(
        "--goal",
        metavar="GOAL",
        help="turnaround: due times, then each result as soon as can be. "
        "makespan: the last bottle out as soon as can be.",
        show_default="the cell file's; or else makespan for a file, turnaround for a running cell",
    ),
]
SecondsOption = Annotated[
    float | None,
    typer.Option(
        "--seconds",
        metavar="N",
        parser=lambda text: number_up_to(A_DAY, text),
        help="Wall time for one planning run. It ends sooner once the plan is proved optimal.",
        show_default=FROM_THE_CELL.format(10),
    ),
]
IntervalOption = Annotated[
    int | None,
    typer.Option(
        "--interval", min=0, max=A_DAY, metavar="SECONDS", help="Time from one flow to the next."
    ),
]
ArrivalsOption = Annotated[
    str | None,
    typer.Option(
        "--arrivals", metavar="SECONDS,...", help="When each flow arrives, such as 0,2700,9000."
    ),
]
SeedOption = Annotated[
    int, typer.Option("--seed", metavar="N", parser=_seed, help="For random choices.")
]
