"""Worklists: a flow as a table, with one row for each sample."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

from supervisor.files import values
from supervisor.files.headings import Layout
from supervisor.files.table import Row, read_table

LAYOUT = Layout(
    "worklist",
    spellings={
        "id": (
            "Échantillon",
            "Identifiant",
            "Id échantillon",
            "N° échantillon",
            "Sample",
            "Sample id",
        ),
        "type": ("Code", "Type échantillon", "Type d'échantillon", "Sample type"),
        "position": ("Emplacement", "Pos", "Position rack", "Rack position"),
        "urgency": ("Urgence", "Urg"),
        "sampled_at": (
            "Prélèvement",
            "Prélevé le",
            "Prélevé à",
            "Date de prélèvement",
            "Heure de prélèvement",
            "Sampled",
            "Sampling time",
        ),
    },
    required=("id", "type"),
    unique=("id", "position"),
)


@dataclass(frozen=True, slots=True)
class WorklistRow:
    row: int
    """As the spreadsheet numbers it."""
    id: str
    type: str
    position: int | None = None
    urgency: int | None = None
    sampled_at: datetime | None = None


def read_worklist(
    data: bytes, keep: Callable[[WorklistRow], None] = lambda sample: None
) -> list[WorklistRow]:
    """The samples of a CSV, TSV or xlsx file. Their types and positions are not looked up here.

    `keep` is given each row that can be read, even if the file is then refused for another.
    """

    def read(row: Row) -> WorklistRow:
        keep(sample := _sample(row))
        return sample

    return read_table(data, LAYOUT, read)


def _sample(row: Row) -> WorklistRow:
    return WorklistRow(
        row.number,
        row.required("id", values.key),
        row.required("type", values.key),
        row.optional("position", _position),
        row.optional("urgency", values.urgency),
        row.optional("sampled_at", values.moment),
    )


def _position(text: str) -> int:
    position = values.whole_number(text)
    if not 1 <= position < 10**6:
        raise ValueError("write a position of the rack, from 1, or nothing if it is not loaded yet")
    return position
