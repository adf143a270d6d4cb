"""CSV and TSV, with any usual separator."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice

from supervisor.errors import InputError
from supervisor.files.limits import MAX_TITLE_ROWS, check_extent
from supervisor.files.sheet import Sheet

SEPARATORS = ",;\t|"
DECLARED = re.compile(r'"?sep=([^\w"\r\n])"?[,;\t ]*(?:\r\n|\r|\n)', re.IGNORECASE)
OPEN_QUOTE = 'a quote (") is opened and not closed'


def read_delimited(text: str, known_headings: Callable[[list[str]], int]) -> Sheet:
    """The separator is the one that is declared, or else the one that reveals most headings."""

    def revealed(separator: str) -> int:
        most = 0
        with suppress(InputError):
            for _, values in islice(_records(text, separator), MAX_TITLE_ROWS + 1):
                most = max(most, known_headings(values))
        return most

    # A spreadsheet hides this line, so it takes no row number.
    if declared := DECLARED.match(text):
        text = text[declared.end() :]
    separator = declared[1] if declared else max(SEPARATORS, key=revealed)
    return Sheet({row: values for row, values in _records(text, separator) if any(values)})


def _records(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    # The empty line that is added comes out as the last record, unless a quote is still open.
    lines = io.StringIO(text.rstrip("\r\n") + "\n\n", newline="")
    records = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    row = 0
    try:
        for row, values in enumerate(records, start=1):
            # An empty line counts once another follows it, since the last is not the file's own.
            check_extent(row if values else row - 1, len(values))
            if _swallows_rows(values, separator):
                raise InputError(f"row {row}: {OPEN_QUOTE}")
            yield row, [value.strip() for value in values]
    except csv.Error:
        raise InputError(f"row {row + 1}: a value is far too long, or {OPEN_QUOTE}") from None
    if values:
        raise InputError(f"row {row}: {OPEN_QUOTE}")


def _swallows_rows(values: list[str], separator: str) -> bool:
    """Two stray quotes, such as ditto marks, make one value of all the rows between them."""
    return len(values) > 1 and any(
        ("\n" in value or "\r" in value) and value.count(separator) >= len(values) - 1
        for value in values
    )
