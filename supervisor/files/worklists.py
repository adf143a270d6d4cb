"""Worklists: a flow as a table, with one row for each sample."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial

from supervisor.cell.lab import Lab
from supervisor.files import values
from supervisor.files.headings import Layout
from supervisor.files.moments import moment
from supervisor.files.table import Items, Row, read_table

LAYOUT = Layout(
    "worklist",
    spellings={
        "id": (
            "Échantillon",
            "Identifiant",
            "Id échantillon",
            "Identifiant échantillon",
            "Sample",
            "Sample id",
        ),
        "type": ("Code", "Type échantillon", "Code type", "Sample type", "Type code"),
        "position": ("Emplacement", "Pos", "Position rack", "Position portoir", "Rack position"),
        "urgency": ("Urgence", "Urg", "Priorité", "Prio", "Priority", "Niveau d'urgence"),
        "sampled_at": (
            "Prélèvement",
            "Prélevé le",
            "Date de prélèvement",
            "Date et heure de prélèvement",
            "Date/heure de prélèvement",
            "Sampled",
            "Sampled on",
            "Sampling date",
        ),
        "sampling_time": ("Heure de prélèvement", "Prélevé à"),
        "due": ("Échéance", "Date limite", "Due at", "Due date", "Deadline"),
    },
    required=("id", "type"),
    unique=("id", "position"),
)
ANYWHERE = Lab()


@dataclass(frozen=True, slots=True)
class WorklistRow:
    row: int
    """As the spreadsheet numbers it."""
    id: str
    type: str
    position: int | None = None
    urgency: int | None = None
    sampled_at: datetime | None = None
    due: datetime | None = None


def read_worklist(
    data: bytes, lab: Lab = ANYWHERE, keep: Callable[[WorklistRow], None] = lambda sample: None
) -> Items[WorklistRow]:
    """The samples of a CSV, TSV or xlsx file. Their types and positions are not looked up here.

    `keep` is given each row that can be read, even if the file is then refused for another.
    """

    def read(row: Row) -> WorklistRow:
        keep(sample := _sample(row, lab))
        return sample

    return read_table(data, LAYOUT, read)


def _sample(row: Row, lab: Lab) -> WorklistRow:
    return WorklistRow(
        row.number,
        row.id("id"),
        row.code("type"),
        row.optional("position", _position),
        row.optional("urgency", values.urgency),
        _sampled_at(row, lab),
        row.when("due", partial(moment, lab=lab)),
    )


def _sampled_at(row: Row, lab: Lab) -> datetime | None:
    """The date and the time of day may each have a column, or either may hold both."""
    fields = [field for field in ("sampled_at", "sampling_time") if row.values.get(field)]
    field = fields[0] if fields else "sampled_at"
    whole = " ".join(row.values[field] for field in fields)
    return replace(row, values={field: whole}).when(field, partial(moment, lab=lab))


def _position(text: str) -> int:
    position = values.whole_number(text)
    if not 1 <= position < 10**6:
        raise ValueError("write a position of the rack, from 1, or nothing if it is not loaded yet")
    return position
