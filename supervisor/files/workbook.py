"""Excel workbooks, read as the text that a person sees in them."""

import io
import re
import warnings
from copy import copy
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from openpyxl.reader.excel import ExcelReader
from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.xml.constants import SHEET_MAIN_NS
from openpyxl.xml.functions import iterparse

from supervisor.errors import InputError
from supervisor.files.limits import (
    MAX_COLUMNS,
    MAX_ROWS,
    MAX_UNPACKED_BYTES,
    MAX_XML_ELEMENTS,
    check_extent,
)
from supervisor.files.sheet import Sheet

ROW, CELL, FORMULA, VALUE, INLINE, MERGE = (
    f"{{{SHEET_MAIN_NS}}}{tag}" for tag in ("row", "c", "f", "v", "is", "mergeCell")
)
EXACT_DIGITS = 15
AS_TEXT = "format it as text and type it again"
SAVE_AGAIN = "save it as .xlsx or CSV"


@dataclass(slots=True)
class _Survey:
    """What openpyxl does not tell while it streams a sheet. Rows and columns count from 1."""

    height: int = 0
    width: int = 0
    uncalculated: list[tuple[int, int]] = field(default_factory=list)
    merged: list[CellRange] = field(default_factory=list)


def read_workbook(data: bytes) -> list[Sheet]:
    """The sheets that are not hidden."""
    try:
        with ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings(action="ignore"):
            _check_archive(archive)
            return _sheets(data, archive)
    except InputError:
        raise
    except Exception as error:
        # A damaged part makes zipfile, zlib, the XML parser or openpyxl raise almost anything.
        raise InputError(f"the workbook is damaged: open it and {SAVE_AGAIN}") from error


def _check_archive(archive: ZipFile) -> None:
    names = archive.namelist()
    if "content.xml" in names:
        raise InputError(f"an OpenDocument file (.ods) cannot be read: {SAVE_AGAIN}")
    if not any(name.startswith("xl/") and name.endswith("workbook.xml") for name in names):
        raise InputError(f"this archive is not an .xlsx workbook: {SAVE_AGAIN}")
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
        limit = MAX_UNPACKED_BYTES // 10**6
        raise InputError(f"the workbook unpacks to more than the limit of {limit} MB")
    # The time and memory that parsing takes go by elements, of which a few bytes make one.
    parts = (_unpacked(archive, part) for part in archive.infolist())
    if sum(part.count(b"<") - part.count(b"</") for part in parts) > MAX_XML_ELEMENTS:
        raise InputError(
            f"the workbook goes past the limit of {MAX_XML_ELEMENTS} XML elements: "
            "save the table alone, or as CSV"
        )


def _unpacked(archive: ZipFile, part: ZipInfo) -> bytes:
    """Asking for one byte more shows a false size, which would get round the limit."""
    if part.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        raise BadZipFile("the part is packed in a way that cannot be read piece by piece")
    longer = copy(part)
    longer.file_size += 1
    with archive.open(longer) as file:
        content = file.read(longer.file_size)
    if len(content) != part.file_size:
        raise BadZipFile("the part is not of its stated size")
    return content


def _sheets(data: bytes, archive: ZipFile) -> list[Sheet]:
    reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    reader.read()
    # Programs that cannot calculate store 0 for each formula, and ask Excel to do it on loading.
    settings = archive.read(reader.parser.workbook_part_name)
    zero_is_unknown = bool(re.search(rb'fullCalcOnLoad="(1|true)"', settings))
    parts = {entry.name: link.target for entry, link in reader.parser.find_sheets()}
    sheets = []
    for worksheet in reader.wb.worksheets:
        if worksheet.sheet_state == "visible":
            with archive.open(parts[worksheet.title]) as part:
                sheets.append(_sheet(worksheet, _survey(part, zero_is_unknown)))
    return sheets


def _survey(part: IO[bytes], zero_is_unknown: bool) -> _Survey:
    survey = _Survey()
    row = column = 0
    for event, element in iterparse(part, events=("start", "end")):
        if event == "start":
            if element.tag == ROW:
                row, column = int(element.get("r", row + 1)), 0
        elif element.tag == MERGE:
            survey.merged.append(CellRange(element.get("ref")))
        elif element.tag == CELL:
            place = element.get("r")
            column = coordinate_to_tuple(place)[1] if place else column + 1
            value, is_formula = element.findtext(VALUE), element.find(FORMULA) is not None
            if value or is_formula or element.find(INLINE) is not None:
                check_extent(row, column)
                survey.height, survey.width = max(survey.height, row), max(survey.width, column)
            unknown = not value or (zero_is_unknown and value == "0")
            if is_formula and unknown and element.get("t") != "str":
                survey.uncalculated.append((row, column))
            element.clear()
    return survey


def _sheet(worksheet: Any, survey: _Survey) -> Sheet:
    sheet = Sheet({}, worksheet.title)
    if not survey.height:
        return sheet
    for row, entries in enumerate(worksheet.iter_rows(1, survey.height, 1, survey.width), start=1):
        values = [""] * survey.width
        for index, entry in enumerate(entries):
            if entry.value is not None:
                values[index] = _shown(entry.value, entry.number_format)
                if doubt := _doubt(entry):
                    sheet.doubts[row, index] = doubt
        if any(values):
            sheet.rows[row] = values
    for row, column in survey.uncalculated:
        sheet.rows.setdefault(row, [""] * survey.width)[column - 1] = "="
        sheet.doubts[row, column - 1] = "the formula has no result: recalculate and save again"
    _copy_merged_down(sheet, survey.merged)
    return sheet


def _shown(value: object, number_format: str) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float) and value == int(value):
        digits = len(number_format) if set(number_format) == {"0"} else 0
        return str(int(value)).zfill(digits)
    return format(value, f".{EXACT_DIGITS}g" if isinstance(value, float) else "").strip()


def _doubt(entry: Any) -> str | None:
    if entry.data_type == "e":
        return "the spreadsheet shows an error here"
    if isinstance(entry.value, date | time | timedelta):
        return f"the spreadsheet holds this as a date or time, without a zone: {AS_TEXT}"
    if isinstance(entry.value, int | float) and abs(entry.value) >= 10**EXACT_DIGITS:
        return f"the spreadsheet has rounded this long number: {AS_TEXT}"
    return None


def _copy_merged_down(sheet: Sheet, merged: list[CellRange]) -> None:
    """A value merged over several rows holds for each of them."""
    spans = [(r.min_row, min(r.max_row, MAX_ROWS), r.min_col - 1) for r in merged]
    if sum(max(last - first, 0) for first, last, _ in spans) > MAX_ROWS * MAX_COLUMNS:
        raise ValueError("merged ranges overlap")
    for first, last, index in spans:
        if index < len(sheet.rows.get(first, ())):
            for row in filter(sheet.rows.__contains__, range(first + 1, last + 1)):
                sheet.rows[row][index] = sheet.rows[first][index]
                if (first, index) in sheet.doubts:
                    sheet.doubts[row, index] = sheet.doubts[first, index]
