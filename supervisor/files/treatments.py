"""Treatment tables: one row for each sample type."""

import re
from collections.abc import Iterable
from dataclasses import replace

from pydantic import ValidationError

from supervisor.cell.config import Cell
from supervisor.cell.steps import read_steps, write_steps
from supervisor.cell.treatment import Treatment
from supervisor.files import values
from supervisor.files.headings import Layout
from supervisor.files.spreadsheet import as_written, csv_line
from supervisor.files.table import Items, Row, read_table
from supervisor.files.text import fold

LAYOUT = Layout(
    "treatment table",
    spellings={
        "code": ("Code",),
        "name": ("Nom",),
        "urgency": ("Urgence", "Urg", "Priorité", "Priority"),
        "bottle": ("Flacon",),
        "cool": ("Refroidir", "Refroidir (VRAI/FAUX)"),
        "cool_s": (
            "Tps Refroid. (sec)",
            "Refroidissement (sec)",
            "Tps refroidissement (sec)",
            "Cooling (s)",
        ),
        "density": ("Densité", "Densité (VRAI/FAUX)"),
        "density_s": ("Tps densité (sec)", "Densité (sec)"),
        "matrix": ("Matrice",),
        "pump": ("Pompe",),
        "pump_s": ("Tps Pomp (sec)", "Tps pompe (sec)", "Tps pompage (sec)", "Pumping (s)"),
        "lane": ("Couloir Sortie", "Couloir de sortie", "Couloir", "Exit lane"),
        "steps": ("Étapes",),
        "production_unit": ("Fabrication",),
        "point": ("Nom du point",),
        "label": ("Libellé",),
        "response_s": ("Délai (sec)", "Délai de réponse (sec)", "Response time (s)"),
    },
    required=("code", "urgency", "bottle", "cool_s", "density_s", "matrix", "pump_s", "lane"),
    unique=("code",),
    descriptive=("production_unit", "point", "label"),
    in_place_of={"steps": ("cool_s", "density_s", "matrix", "pump_s")},
)


def read_treatments(data: bytes, cell: Cell) -> Items[Treatment]:
    """The treatments of a CSV, TSV or xlsx file, all of which this cell can carry out."""
    return read_table(data, LAYOUT, lambda row: _treatment(row, cell))


def write_treatments(treatments: Iterable[Treatment]) -> str:
    """CSV that reads back the same. A later column stands only if a row has a value in it."""
    rows = [treatment.model_dump() for treatment in treatments]
    fields = list(Treatment.model_fields)
    always = fields[: fields.index("lane") + 1]
    filled = {field for row in rows for field, value in row.items() if value not in ("", None)}
    columns = [field for field in fields if field in always or field in filled]
    return csv_line(columns) + "".join(csv_line(row[field] for field in columns) for row in rows)


def _treatment(row: Row, cell: Cell) -> Treatment:
    try:
        treatment = Treatment(
            code=_code(row),
            name=row.optional("name", as_written) or "",
            urgency=row.required("urgency", values.urgency),
            bottle=row.required("bottle", _bottle),
            cool_s=_flagged_seconds(row, "cool", "cool_s"),
            density_s=_flagged_seconds(row, "density", "density_s"),
            matrix=row.optional("matrix", lambda text: _matrix(text, cell)) or "",
            pump=row.optional("pump", values.whole_number) or 0,
            pump_s=row.optional("pump_s", values.seconds) or 0,
            lane=row.required("lane", values.whole_number),
            production_unit=row.optional("production_unit", as_written) or "",
            point=row.optional("point", as_written) or "",
            label=row.optional("label", as_written) or "",
            steps=row.optional("steps", lambda text: _steps(text, cell)) or "",
            response_s=row.optional("response_s", values.seconds),
        )
    except ValidationError as error:
        first = error.errors()[0]
        message = first["msg"].removeprefix("Value error, ").replace("Input", "it", 1)
        raise row.error(str(first["loc"][0]), message) from None
    if flaws := cell.flaws(treatment):
        raise row.error(flaws[0].field or "code", flaws[0].message)
    return treatment


def _code(row: Row) -> str:
    """A code is text, but a format for numbers that was put on the whole sheet is no part of it."""
    code = row.code("code")
    if re.fullmatch(r"[1-9][0-9]{0,2}([, '][0-9]{3})+([.,]0+)?", code):
        raise row.error("code", "write the code without a separator for thousands")
    decimals = re.fullmatch(r"([0-9]+)([.,]0+)", code)
    return decimals[1] if decimals and row.values["lane"].endswith(decimals[2]) else code


def _flagged_seconds(row: Row, flag: str, time: str) -> int:
    """The lab's sheets say twice whether a task is done, and the two must agree."""
    seconds = row.optional(time, values.seconds) or 0
    if flag in row.values:
        wanted = row.optional(flag, values.flag)
        if wanted and not seconds:
            raise row.error(
                time, f"a time is needed, as {row.headings[flag]} is {row.values[flag]}"
            )
        if seconds and not wanted:
            raise row.error(flag, f"this must be VRAI, as {row.headings[time]} is {seconds}")
    return seconds


def _bottle(text: str) -> str:
    parts = re.fullmatch(r"([A-Z]{3})[-\s]*([1-9][0-9]{0,4})", text.upper())
    if not parts:
        raise ValueError("write three letters and the volume in ml, such as PLT250")
    return parts[1] + parts[2]


def _steps(text: str, cell: Cell) -> str:
    """With each task as the cell file spells it: `pH` is `ph`."""
    names = {name.casefold(): name for name in cell.tasks}
    steps = read_steps(as_written(text))
    return write_steps(replace(s, task=names.get(s.task.casefold(), s.task)) for s in steps)


def _matrix(text: str, cell: Cell) -> str:
    """As the cell file spells it. One that is unknown is left for the cell to refuse."""
    text = as_written(text)
    if text in cell.matrices:
        return text
    alike = [matrix for matrix in cell.matrices if fold(matrix) == fold(text)]
    return alike[0] if len(alike) == 1 else text
