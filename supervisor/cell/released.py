"""The kinds, tasks and columns of the SICP cell, as spellings of the general model.

Cell files and tables of release 1.0 use them. Nothing else in this package knows these words.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Literal, Protocol

from pydantic import Field

from supervisor.cell.stations import Machine, Shelf, Station
from supervisor.cell.steps import Step, Steps
from supervisor.cell.tasks import RECAP, UNCAP, Result, Task, TaskName

DENSITY_UNIT = "g/cm3"
TASKS = {
    UNCAP: Task(cap="on", code=1),
    RECAP: Task(cap="off", code=2),
    "pump": Task(cap="off", code=3),
    "density": Task(cap="off", code=4, result=Result(unit=DENSITY_UNIT, least=0.5, most=3)),
    "cool": Task(cap="on"),
}
"""They need no table in the cell file. A table for one changes only what it gives."""
TASK_WORDS = {
    UNCAP: "uncapping",
    RECAP: "recapping",
    "pump": "pumping",
    "density": "density measurement",
    "cool": "cooling",
}
NO_RESULT_ALARMS: dict[str, Literal["no_density"]] = {"density": "no_density"}
TIME_COLUMNS = {"cool": "cool_s", "pump": "pump_s", "density": "density_s"}
_NEEDED_LINKS = [
    ("rack", "cooler"),
    ("rack", "decapper"),
    ("cooler", "decapper"),
    ("cooler", "exit"),
    ("decapper", "exit"),
    ("decapper", "pump"),
    ("pump", "decapper"),
    ("decapper", "densimeter"),
    ("densimeter", "decapper"),
    ("pump", "densimeter"),
    ("densimeter", "pump"),
]


class Cooler(Shelf):
    tasks: tuple[TaskName, ...] = Field(default=("cool",), min_length=1)


class Pump(Machine):
    tasks: tuple[TaskName, ...] = Field(default=("pump",), min_length=1)
    matrices: tuple[str, ...] = Field(min_length=1)


class Densimeter(Machine):
    tasks: tuple[TaskName, ...] = Field(default=("density",), min_length=1)


KINDS: dict[str, type[Station]] = {"cooler": Cooler, "pump": Pump, "densimeter": Densimeter}


class Columns(Protocol):
    """The columns of a treatment table that stand in place of `steps`."""

    @property
    def cool_s(self) -> int: ...
    @property
    def pump_s(self) -> int: ...
    @property
    def density_s(self) -> int: ...
    @property
    def matrix(self) -> str: ...
    @property
    def pump(self) -> int: ...


def in_words(task: str) -> str:
    """For a sentence. A lab's own task goes by its name."""
    return TASK_WORDS.get(task, task)


def steps_of(columns: Columns) -> Steps:
    """`cool > pump + density`, less those that have no time."""
    steps = (
        Step("cool", columns.cool_s),
        Step("pump", columns.pump_s, stage=1),
        Step("density", columns.density_s, stage=1),
    )
    return tuple(step for step in steps if step.seconds)


def usual_station(columns: Columns) -> str:
    """The fixed pump of the legacy rule."""
    return f"pump{columns.pump}"


def column_flaws(columns: Columns, stations: Sequence[Station]) -> Iterator[tuple[str, str]]:
    """A matrix or a fixed pump that the cell does not have: each a column and a message."""
    pumps = [s for s in stations if isinstance(s, Machine) and "pump" in s.tasks]
    known = sorted({matrix for pump in pumps for matrix in pump.matrices})
    able = [p.name for p in pumps if not p.matrices or columns.matrix in p.matrices]
    if known and not able and (columns.pump_s or columns.matrix):
        yield "matrix", f"no pump takes this matrix; known are {', '.join(known)}"
    elif able and columns.pump and columns.matrix and usual_station(columns) not in able:
        yield "pump", f"{columns.matrix} goes to {' or '.join(able)}"


def missing_links(
    stations: Sequence[Station], links: Mapping[tuple[str, str], int]
) -> Iterator[tuple[str, str]]:
    """In a cell of these kinds alone the treatments are known beforehand, and so are the links."""
    if not any(station.kind in ("shelf", "machine") for station in stations):
        for source, target in product(stations, repeat=2):
            ends = source.name, target.name
            if (source.kind, target.kind) in _NEEDED_LINKS and ends not in links:
                yield ends
