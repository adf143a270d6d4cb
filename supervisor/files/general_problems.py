"""What `a465 plan` takes: a treatment table, or a general problem for any one-arm cell."""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from planner import Link, Problem, Sample, Station, Step
from supervisor.cell.config import Cell
from supervisor.cell.problem import flow_problem
from supervisor.cell.treatment import Treatment
from supervisor.errors import Flaw, InputError
from supervisor.files.documents import Items, Name, Whole, read_document
from supervisor.files.paths import read_file
from supervisor.files.treatments import read_treatments

# What may stand before JSON's first brace, in any Unicode encoding.
BLANKS_AND_MARKS = b" \t\r\n\0\xef\xbb\xbf\xfe\xff"

Amount = Annotated[Whole, Field(ge=0, le=10_000_000)]


class _Part(BaseModel):
    # A misspelt `capacity` would silently mean unlimited.
    model_config = ConfigDict(extra="forbid")


class _Station(_Part):
    name: Name
    capacity: Amount | None = None


class _Way(_Part):
    source: Name = Field(alias="from")
    target: Name = Field(alias="to")


class _Link(_Way):
    seconds: Amount


class _Step(_Part):
    stations: Items[Name] = Field(min_length=1)
    seconds: Amount
    max_wait: Amount | None = None


class _Sample(_Way):
    code: Name
    steps: Items[_Step]
    urgency: Amount = 0
    due: Amount | None = None


class _Problem(_Part):
    name: str = ""
    description: str = ""
    stations: Items[_Station] = Field(min_length=1)
    links: Items[_Link]
    samples: Items[_Sample] = Field(min_length=1)


def read_problem(path: Path, cell: Cell, *, to_check: bool = False) -> Problem:
    """A general problem, or a treatment table as one flow in this cell."""

    def read(data: bytes) -> Problem:
        if _is_json(path, data):
            return _general_problem(data)
        return flow_problem(cell, _treatments(path, data, cell), to_check=to_check)

    return read_file(path, read)


def read_table_file(path: Path, cell: Cell) -> list[Treatment]:
    def read(data: bytes) -> list[Treatment]:
        if _is_json(path, data):
            raise InputError("a treatment table is needed here (CSV, TSV or xlsx), not JSON")
        return _treatments(path, data, cell)

    return read_file(path, read)


def _treatments(path: Path, data: bytes, cell: Cell) -> list[Treatment]:
    treatments = read_treatments(data, cell)
    ignored = treatments.ignored
    for what, names in (("columns", ignored.columns), ("sheets", ignored.sheets)):
        if names:
            print(f"{path}: {what} passed over: {', '.join(map(repr, names))}", file=sys.stderr)
    return treatments


def _is_json(path: Path, data: bytes) -> bool:
    return path.suffix.lower() == ".json" or data.lstrip(BLANKS_AND_MARKS).startswith(b"{")


def _general_problem(data: bytes) -> Problem:
    stated = read_document(data, _Problem, "problem")
    flaws = [
        *_repeats("stations", (station.name for station in stated.stations)),
        *_repeats("links", (f"{link.source} to {link.target}" for link in stated.links)),
        *_repeats("samples", (sample.code for sample in stated.samples)),
        *_unknown_stations(stated),
    ]
    if flaws:
        raise InputError("this is not a valid problem", flaws)
    return Problem(
        tuple(Station(station.name, station.capacity) for station in stated.stations),
        tuple(Link(link.source, link.target, link.seconds) for link in stated.links),
        tuple(map(_sample, stated.samples)),
    )


def _sample(stated: _Sample) -> Sample:
    steps = tuple(
        Step(tuple(dict.fromkeys(step.stations)), step.seconds, max_wait=step.max_wait)
        for step in stated.steps
    )
    return Sample(
        stated.code, stated.source, stated.target, (steps,), urgency=stated.urgency, due=stated.due
    )


def _repeats(part: str, names: Iterable[str]) -> Iterator[Flaw]:
    first_with: dict[str, int] = {}
    for number, name in enumerate(names, start=1):
        if (first := first_with.setdefault(name, number)) != number:
            message = f"this is given twice, first as {part}.{first}"
            yield Flaw(message, field=f"{part}.{number}", value=name)


def _unknown_stations(stated: _Problem) -> Iterator[Flaw]:
    known = {station.name for station in stated.stations}
    for field, name in _mentions(stated):
        if name not in known:
            yield Flaw("there is no such station", field=field, value=name)


def _mentions(stated: _Problem) -> Iterator[tuple[str, str]]:
    """Each place that names a station, with the name."""
    for part, ways in (("links", stated.links), ("samples", stated.samples)):
        for number, way in enumerate(ways, start=1):
            yield f"{part}.{number}.from", way.source
            yield f"{part}.{number}.to", way.target
    for number, sample in enumerate(stated.samples, start=1):
        for turn, step in enumerate(sample.steps, start=1):
            yield from ((f"samples.{number}.steps.{turn}.stations", name) for name in step.stations)
