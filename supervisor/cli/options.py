"""Options that several commands share."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from planner import GreedyOrder, Method, Options, Timing, Urgency

A_DAY = 86_400
LAST_SEED = 2**31 - 1
FROM_THE_CELL = "the cell file's; SICP: {}"


def number_up_to(most: float, text: str) -> float:
    """For an option's parser. Typer's own ranges let nan through."""
    with suppress(ValueError):
        if 0 <= float(text) <= most:
            return float(text)
    raise typer.BadParameter(f"{text!r} is not a number from 0 to {most:g}.")


def open_wait_limit(text: str | None) -> int | None:
    if text is None or text.lower() == "none":
        return None
    with suppress(ValueError):
        if float(text).is_integer() and 0 <= float(text) <= A_DAY:
            return int(float(text))
    raise typer.BadParameter(
        f"{text!r} is neither 'none' nor whole seconds from 0 to {A_DAY}.",
        param_hint="'--max-open-wait'",
    )


def _seed(text: str) -> int:
    with suppress(ValueError):
        if 0 <= int(text) <= LAST_SEED:
            return int(text)
    raise typer.BadParameter(f"{text!r} is not a whole number from 0 to {LAST_SEED}.")


def planning_options(defaults: Options, max_open_wait: str | None = None, **given: Any) -> Options:
    """The cell's own options, but for those that were given on the command line."""
    changes = {name: value for name, value in given.items() if value is not None}
    if max_open_wait is not None:
        changes["max_open_wait"] = open_wait_limit(max_open_wait)
    return replace(defaults, **changes)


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
        "strict: none starts until all that are more urgent are out. ignore: the makespan alone.",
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
SeedOption = Annotated[
    int, typer.Option("--seed", metavar="N", parser=_seed, help="For random choices.")
]
