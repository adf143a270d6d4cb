"""The one reader of tables: it finds the headings, and names every row that cannot be read."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import TypeVar

from supervisor.errors import Flaw, InputError
from supervisor.files.delimited import read_delimited
from supervisor.files.headings import Layout
from supervisor.files.limits import MAX_TITLE_ROWS, MAX_VALUE_LENGTH, check_bytes
from supervisor.files.sheet import Sheet
from supervisor.files.text import decode, shortened

ZIP_MARK = b"PK\x03\x04"
OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"

Item = TypeVar("Item")


class RowError(Exception):
    def __init__(self, flaw: Flaw) -> None:
        super().__init__(flaw)
        self.flaw = flaw


@dataclass(frozen=True, slots=True)
class Row:
    """One row, by field."""

    number: int
    values: dict[str, str]
    headings: dict[str, str]
    doubts: dict[str, str]

    def required(self, field: str, parse: Callable[[str], Item]) -> Item:
        value = self.optional(field, parse)
        if value is None:
            raise self.error(field, "a value is needed")
        return value

    def optional(self, field: str, parse: Callable[[str], Item]) -> Item | None:
        """None where the value or its whole column is left out."""
        text = self.values.get(field, "")
        if len(text) > MAX_VALUE_LENGTH:
            raise self.error(field, f"a value has at most {MAX_VALUE_LENGTH} characters")
        if field in self.doubts:
            raise self.error(field, self.doubts[field])
        try:
            return parse(text) if text else None
        except ValueError as error:
            raise self.error(field, str(error)) from None

    def error(self, field: str, message: str) -> RowError:
        heading, value = self.headings.get(field, field), self.values.get(field, "")
        return RowError(Flaw(message, self.number, heading, shortened(value)))


def read_table(data: bytes, layout: Layout, read_row: Callable[[Row], Item]) -> list[Item]:
    """Every row of a CSV, TSV or xlsx file, or else a refusal with one flaw for each bad row."""
    table = _find_table(_sheets(data, layout), layout)
    items, flaws = [], []
    first_with: dict[tuple[str, object], int] = {}
    for number in table.numbers:
        try:
            row = table.row(number)
            item = read_row(row)
            for field in layout.unique:
                value = getattr(item, field)
                first = first_with.setdefault((field, value), number)
                if value is not None and first != number:
                    raise row.error(field, f"this is given twice, first in row {first}")
            items.append(item)
        except RowError as error:
            flaws.append(error.flaw)
    if flaws:
        count = "1 bad row" if len(flaws) == 1 else f"{len(flaws)} bad rows"
        raise InputError(f"the {layout.name} has {count}", flaws)
    if not items:
        raise InputError(f"the {layout.name} has no row under its headings")
    return items


class _Table:
    """A sheet from its headings down."""

    def __init__(self, sheet: Sheet, top: int, layout: Layout) -> None:
        self._sheet = sheet
        self._headings = [" ".join(heading.split()) for heading in sheet.rows[top]]
        self._columns = layout.columns(top, self._headings)
        self._width = max(index for index, heading in enumerate(self._headings) if heading) + 1
        # Printed pages and joined files repeat the headings; a note may stand beside the table.
        self.numbers = [
            number
            for number, values in sheet.rows.items()
            if number > top and values != sheet.rows[top] and self._holds_data(values)
        ]
        lengths = Counter(len(sheet.rows[number]) for number in self.numbers)
        self._usual_length = max(lengths, key=lengths.__getitem__, default=0)

    def row(self, number: int) -> Row:
        values, doubts = self._sheet.rows[number], self._sheet.doubts
        self._check_shape(number, values)
        columns = self._columns.items()
        return Row(
            number,
            {field: values[index] for field, index in columns},
            {field: self._headings[index] for field, index in columns},
            {field: doubts[number, index] for field, index in columns if (number, index) in doubts},
        )

    def _holds_data(self, values: list[str]) -> bool:
        return len(values) != len(self._headings) or any(values[: self._width])

    def _check_shape(self, number: int, values: list[str]) -> None:
        """A separator too few or too many moves the values after it into other columns."""
        counts = f"it has {len(values)} values for {self._width} headings"
        if len(values) < self._width:
            message = f"the row ends before this column: {counts}"
            raise RowError(Flaw(message, number, self._headings[len(values)], ""))
        beyond = [*values[self._width : self._width + 1], *values[len(self._headings) :]]
        if stray := next(filter(None, beyond), None):
            message = "this value has no heading: is the row shifted?"
            column = f"column {values.index(stray, self._width) + 1}"
            raise RowError(Flaw(message, number, column, shortened(stray)))
        if len(values) > max(len(self._headings), self._usual_length):
            raise RowError(Flaw(f"the row seems shifted: {counts}", number))


def _sheets(data: bytes, layout: Layout) -> list[Sheet]:
    check_bytes(data)
    if data.startswith(OLD_OFFICE_MARK):
        raise InputError(
            "an old .xls workbook, or one with a password, cannot be read: "
            "save it as .xlsx or CSV, without a password"
        )
    if data.startswith(ZIP_MARK):
        # openpyxl takes longer to load than a CSV file takes to read.
        from supervisor.files.workbook import read_workbook

        return read_workbook(data)
    return [read_delimited(decode(data), layout.known_headings)]


def _find_table(sheets: list[Sheet], layout: Layout) -> _Table:
    if not any(sheet.rows for sheet in sheets):
        raise InputError("the file is empty")
    found, refusals = {}, []
    for sheet, top in sorted(_headed(sheets, layout), key=lambda pair: -len(pair[0].rows)):
        try:
            found[sheet.name] = _Table(sheet, top, layout)
        except InputError as error:
            refusals.append(error)
    if len(found) > 1:
        names = ", ".join(map(repr, sorted(found)))
        raise InputError(f"the sheets {names} each hold a {layout.name}: keep or show only one")
    if found:
        return found.popitem()[1]
    if refusals:
        raise refusals[0]
    english = ", ".join(layout.required)
    french = ", ".join(layout.spellings[field][0] for field in layout.required)
    raise InputError(f"no row has the headings of a {layout.name}: {english} (or {french})")


def _headed(sheets: list[Sheet], layout: Layout) -> Iterator[tuple[Sheet, int]]:
    """Each sheet with known headings, and the first row that has most of them."""
    for sheet in sheets:
        candidates = islice(sheet.rows.items(), MAX_TITLE_ROWS + 1)
        known = {number: layout.known_headings(values) for number, values in candidates}
        if any(known.values()):
            yield sheet, max(known, key=known.__getitem__)
