"""The one reader of tables: it finds the headings, and names every row that cannot be read."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import TypeVar

from supervisor.errors import Flaw, InputError
from supervisor.files.containers import ZIP_MARK, check_container, check_line_ends
from supervisor.files.delimited import read_delimited
from supervisor.files.headings import Layout
from supervisor.files.keys import AS_TEXT, key_in_csv, key_in_table
from supervisor.files.limits import MAX_TITLE_ROWS, MAX_VALUE_LENGTH, check_bytes
from supervisor.files.sheet import Sheet
from supervisor.files.text import decode, shortened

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
    labels: dict[str, str | None]
    dates: frozenset[str]
    is_of_a_workbook: bool

    def id(self, field: str) -> str:
        """As a person sees it: the number 412 may show as E-00412, and 2026.1 as 2026.10."""
        label = self.labels.get(field, self.values.get(field, ""))
        if label is None:
            raise self.error(field, f"its number format hides how this is written: {AS_TEXT}")
        return replace(self, values={field: label})._key(field)

    def code(self, field: str) -> str:
        """Like an id, but 26 is 26 even under a format for amounts, such as 26.00."""
        return self._key(field) if self.values.get(field, "").isdecimal() else self.id(field)

    def _key(self, field: str) -> str:
        return self.required(field, key_in_table if self.is_of_a_workbook else key_in_csv)

    def when(self, field: str, parse: Callable[[str], Item]) -> Item | None:
        """Like `optional`, for a column in which a workbook's own dates are welcome."""
        return replace(self, dates=frozenset()).optional(field, parse)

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
        if field in self.dates:
            raise self.error(field, f"the spreadsheet holds this as a date or time: {AS_TEXT}")
        try:
            return parse(text) if text else None
        except ValueError as error:
            raise self.error(field, str(error)) from None

    def error(self, field: str, message: str) -> RowError:
        heading, value = self.headings.get(field, field), self.values.get(field, "")
        return RowError(Flaw(message, self.number, heading, shortened(value)))


@dataclass(frozen=True, slots=True)
class Ignored:
    """What a file holds besides its table."""

    columns: tuple[str, ...] = ()
    """By heading, or as `column 3` for values that have none."""
    sheets: tuple[str, ...] = ()


class Items(list[Item]):
    """One for each row."""

    ignored = Ignored()


def read_table(data: bytes, layout: Layout, read_row: Callable[[Row], Item]) -> Items[Item]:
    """Every row of a CSV, TSV or xlsx file, or else a refusal with one flaw for each bad row."""
    check_bytes(data)
    check_container(data)
    sheets: list[Sheet] = []
    try:
        sheets = _sheets(data, layout)
        table = _find_table(sheets, layout)
        if not table.numbers:
            raise InputError(f"the {layout.name} has no row under its headings")
    except InputError as error:
        values = [value for sheet in sheets for row in sheet.rows.values() for value in row]
        if not sheets or layout.known_headings(values) < len(values):
            check_line_ends(data, error)
        raise
    items, flaws = Items[Item](), []
    others = (s.name for s in sheets if s is not table.sheet and (s.rows or s.hidden))
    items.ignored = Ignored(table.ignored_columns(), tuple(others))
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
    return items


class _Table:
    """A sheet from its headings down."""

    def __init__(self, sheet: Sheet, top: int, layout: Layout) -> None:
        self.sheet = sheet
        self._top = top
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
        sheet = self.sheet
        values, doubts, labels = sheet.rows[number], sheet.doubts, sheet.labels
        self._check_shape(number, values)
        columns = self._columns.items()
        return Row(
            number,
            {field: values[index] for field, index in columns},
            {field: self._headings[index] for field, index in columns},
            {field: doubts[number, index] for field, index in columns if (number, index) in doubts},
            {field: labels[number, index] for field, index in columns if (number, index) in labels},
            frozenset(field for field, index in columns if (number, index) in sheet.dates),
            sheet.is_of_a_workbook,
        )

    def ignored_columns(self) -> tuple[str, ...]:
        rows = (values for number, values in self.sheet.rows.items() if number >= self._top)
        filled = {index for values in rows for index, value in enumerate(values) if value}
        headings = dict(enumerate(self._headings))
        return tuple(
            headings.get(index, "")[:MAX_VALUE_LENGTH] or f"column {index + 1}"
            for index in sorted(filled - {*self._columns.values()})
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
    """Each sheet with known headings, and the first row that has all it needs, or else most."""
    for sheet in sheets:
        candidates = dict(islice(sheet.rows.items(), MAX_TITLE_ROWS + 1))
        known = {number: layout.known_headings(values) for number, values in candidates.items()}
        # A later row with more would turn the rows before it into a title, and lose them.
        whole = (n for n, values in candidates.items() if known[n] and layout.has_required(values))
        if any(known.values()):
            yield sheet, next(whole, max(known, key=known.__getitem__))
