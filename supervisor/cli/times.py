"""The command that sets the cell file's times beside those that the cell has measured."""

from collections.abc import Sequence
from functools import partial
from statistics import median
from typing import TYPE_CHECKING, Any

import typer

from supervisor.cli.options import JsonOption
from supervisor.cli.service import KEEP, CellFile, DataFolder

if TYPE_CHECKING:
    from rich.table import Table

    from supervisor.cell.config import Cell
    from supervisor.replanning.measured_times import MeasuredTimes

app = typer.Typer()


@app.command(rich_help_panel=KEEP)
def times(data: DataFolder, config: CellFile = None, as_json: JsonOption = False) -> None:
    """Show what moves and tasks have lately taken, beside the configured times.

    It works while the cell runs. The supervisor plans with these times by itself.
    """
    from supervisor.cell.file import load_cell
    from supervisor.cli import reports
    from supervisor.replanning.measured_times import MeasuredTimes
    from supervisor.store.database import Database
    from supervisor.store.folder import existing_database

    cell = load_cell(config)
    existing_database(data)
    with Database(data, may_upgrade=False) as database:
        found = _document(cell, database.read_now(partial(MeasuredTimes.read, cell=cell)))
    if as_json:
        reports.print_json(found)
    elif not found["moves"]:
        reports.show("No move of this cell has been measured yet.")
    else:
        reports.show(
            _table("move", found["moves"], "{from} to {to}"),
            "",
            _table("task", found["tasks"], "{task} at {station}"),
            "",
            "Times are in seconds. Measured is the median of the latest few.",
            f"For the spread, plans keep {found['margin']} s clear of each limit on a wait, "
            "or two thirds of a short one.",
        )


def _document(cell: "Cell", measured: "MeasuredTimes") -> dict[str, Any]:
    from supervisor.replanning.pace import Pace

    pace = Pace(cell, cell.planning.options, measured, cell.speed)
    moves = [
        {"from": ends[0], "to": ends[1], **_row(seconds, measured.moves[ends], pace.moves[ends])}
        for ends, seconds in cell.loaded_seconds.items()
        if ends in measured.moves
    ]
    tasks = [
        {"station": station, "task": task, **_row(seconds, own, pace.task(station, seconds))}
        for (station, task, seconds), own in sorted(measured.jobs.items())
    ]
    return {"moves": moves, "tasks": tasks, "margin": pace.margin}


def _row(configured: int, measured: Sequence[float], planned: int) -> dict[str, float]:
    return {
        "configured": configured,
        "measured": round(median(measured), 1),
        "shortest": round(min(measured), 1),
        "longest": round(max(measured), 1),
        "count": len(measured),
        "planned": planned,
    }


def _table(heading: str, rows: Sequence[dict[str, Any]], label: str) -> "Table":
    from rich.table import Table

    columns = ("configured", "measured", "shortest", "longest", "count", "planned")
    table = Table(heading, *columns, box=None, pad_edge=False)
    for column in table.columns[1:]:
        column.justify = "right"
    for row in rows:
        table.add_row(label.format_map(row), *(str(row[column]) for column in columns))
    return table
