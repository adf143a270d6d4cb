"""Excel workbooks, read as the text that a person sees in them."""

import io
import re
import warnings
from copy import copy
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from openpyxl.cell.text import Text
from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import is_datetime
from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.utils.escape import unescape
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.xml.constants import REL_NS, SHARED_STRINGS, SHEET_MAIN_NS
from openpyxl.xml.functions import iterparse

from supervisor.errors import InputError
from supervisor.files.containers import SAVE_AGAIN, check_archive_names
from supervisor.files.keys import AS_TEXT
from supervisor.files.limits import (
    MAX_COLUMNS,
    MAX_ROWS,
    MAX_UNPACKED_BYTES,
    MAX_XML_ELEMENTS,
    check_extent,
)
from supervisor.files.number_formats import EXACT_DIGITS, shown_number, shown_text
from supervisor.files.sheet import Sheet

ROW, CELL, FORMULA, VALUE, INLINE, MERGE, SHARED = (
    f"{{{SHEET_MAIN_NS}}}{tag}" for tag in ("row", "c", "f", "v", "is", "mergeCell", "si")
)
STRICT_MARK = b"http://purl.oclc.org/ooxml/"
STRICT_NAMESPACES = {b"spreadsheetml/main": SHEET_MAIN_NS, b"officeDocument/relationships": REL_NS}
HALF_A_SECOND = timedelta(seconds=0.5)


@dataclass(slots=True)
class _Survey:
    """What openpyxl does not tell while it streams a sheet. Rows and columns count from 1."""

    height: int = 0
    width: int = 0
    uncalculated: list[tuple[int, int]] = field(default_factory=list)
    merged: list[CellRange] = field(default_factory=list)


class _Reader(ExcelReader):
    def read_strings(self) -> None:
        """openpyxl's own undoes one escape, after which the others cannot be told from text."""
        package: Any = self.package
        if listed := package.find(SHARED_STRINGS):
            with self.archive.open(listed.PartName[1:]) as part:
                for _, element in iterparse(part):
                    if element.tag == SHARED:
                        text: Any = Text.from_tree(element)
                        self.shared_strings.append(text.content)
                        element.clear()


def read_workbook(data: bytes) -> list[Sheet]:
    """Of a hidden sheet, only the name."""
    try:
        with ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings(action="ignore"):
            _check_archive(archive)
            if STRICT_MARK not in archive.read("_rels/.rels"):
                return _sheets(data, archive)
            usual = _from_strict(archive)
            return _sheets(usual, ZipFile(io.BytesIO(usual)))
    except InputError:
        raise
    except Exception as error:
        # A damaged part makes zipfile, zlib, the XML parser or openpyxl raise almost anything.
        raise InputError(f"the workbook is damaged: open it and {SAVE_AGAIN}") from error


def _check_archive(archive: ZipFile) -> None:
    check_archive_names(archive.namelist())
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


def _from_strict(archive: ZipFile) -> bytes:
    """For a table, Strict Open XML differs only in its namespaces."""
    usual = io.BytesIO()
    with ZipFile(usual, "w") as copied:
        for name in archive.namelist():
            content = archive.read(name)
            for strict, transitional in STRICT_NAMESPACES.items():
                content = content.replace(STRICT_MARK + strict, transitional.encode())
            copied.writestr(name, content.replace(b' conformance="strict"', b""))
    return usual.getvalue()


def _sheets(data: bytes, archive: ZipFile) -> list[Sheet]:
    reader = _Reader(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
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
        else:
            sheets.append(Sheet({}, worksheet.title, hidden=True))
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
                values[index] = _read_entry(entry, sheet, (row, index))
        if any(values):
            sheet.rows[row] = values
    for row, column in survey.uncalculated:
        sheet.rows.setdefault(row, [""] * survey.width)[column - 1] = "="
        sheet.doubts[row, column - 1] = "the formula has no result: recalculate and save again"
    _copy_merged_down(sheet, survey.merged)
    return sheet


def _read_entry(entry: Any, sheet: Sheet, place: tuple[int, int]) -> str:
    """Its text. What else is known of it is noted in the sheet."""
    value = entry.value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, date | time | timedelta):
        sheet.dates.add(place)
        return _date_text(value, entry.number_format)
    if isinstance(value, int | float):
        if abs(value) >= 10**EXACT_DIGITS:
            sheet.doubts[place] = f"the spreadsheet has rounded this long number: {AS_TEXT}"
        shown = shown_number(value, entry.number_format)
        if shown.label != shown.amount:
            sheet.labels[place] = shown.label
        return shown.amount
    if entry.data_type == "e":
        sheet.doubts[place] = "the spreadsheet shows an error here"
    # `_x000D_` is the format's escape, and a character past U+FFFF takes two of them.
    text = unescape(str(value)).encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return shown_text(text, entry.number_format).strip() if text.strip() else ""


def _date_text(value: date | time | timedelta, number_format: str) -> str:
    if not isinstance(value, datetime):
        return str(value)
    if value.time() == time() and is_datetime(number_format.lower()) == "date":
        return str(value.date())
    # A workbook counts in fractions of a day, so 08:30 may come back as 08:29:59.999.
    return str((value + HALF_A_SECOND).replace(microsecond=0))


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
                if (first, index) in sheet.labels:
                    sheet.labels[row, index] = sheet.labels[first, index]
                if (first, index) in sheet.dates:
                    sheet.dates.add((row, index))
