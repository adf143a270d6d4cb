"""Tables to vary, in the forms that a lab saves them in."""

import csv
import io
from pathlib import Path

import openpyxl
import pytest

from supervisor.cell.file import sicp
from supervisor.errors import InputError
from supervisor.examples import EXAMPLES
from supervisor.files.treatments import read_treatments

DATA = Path(__file__).parents[2] / "data"
MONDAY = (EXAMPLES / "monday.csv").read_bytes()
LAB_EXPORT = (DATA / "monday-lab-export.csv").read_bytes()
HEADINGS = "code,name,urgency,bottle,cool_s,density_s,matrix,pump,pump_s,lane"
BRINE = "124,Saumure épurée,0,PLT100,1200,0,SAUMURE,4,600,5"
ACID = "627,Acide,1,PLT250,0,360,ACIDE,1,460,8"


def read(*lines):
    data = lines[0] if isinstance(lines[0], bytes) else "\n".join(lines).encode()
    return read_treatments(data, sicp())


def refusal(*lines):
    with pytest.raises(InputError) as raised:
        read(*lines)
    return raised.value


def places(error):
    return [(flaw.row, flaw.field, flaw.value) for flaw in error.flaws]


def changed(line, **values):
    return ",".join(
        (dict(zip(HEADINGS.split(","), line.split(","), strict=True)) | values).values()
    )


def lab_rows():
    return list(csv.reader(LAB_EXPORT.decode("cp1252").splitlines(), delimiter=";"))


def as_csv(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def workbook(rows):
    """With numbers and VRAI or FAUX stored as Excel stores them."""
    typed = {"VRAI": True, "FAUX": False, "": None}
    book = openpyxl.Workbook()
    for row in rows:
        values = row.split(",") if isinstance(row, str) else row
        book.active.append([int(v) if v.isdigit() else typed.get(v, v) for v in values])
    return book


def saved(book):
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()
