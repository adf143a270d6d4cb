"""Writing CSV in which a spreadsheet never takes text for a formula."""

import csv
import io
import re
from collections.abc import Iterable

# A spreadsheet set to another separator starts a value after a semicolon, a tab or a line end too.
VALUE_START = r"(?:^|(?<=[;\t\r\n]))"
FORMULA_AHEAD = r"(?=['\"\s]*[-=+@\uff0d\uff1d\uff0b\uff20])"
FORMULA = re.compile(VALUE_START + FORMULA_AHEAD)
DISARMED = re.compile(f"{VALUE_START}'{FORMULA_AHEAD}")


def csv_line(values: Iterable[object]) -> str:
    """One row with its line end. Numbers stay numbers, and None is an empty value."""
    line = io.StringIO()
    csv.writer(line).writerow(
        value if isinstance(value, int | float | None) else FORMULA.sub("'", str(value))
        for value in values
    )
    return line.getvalue()


def as_written(text: str) -> str:
    """Text without the apostrophes that `csv_line` adds, or the `="007"` that keeps zeros."""
    if kept := re.fullmatch(r'="([^"]*)"', text):
        return kept[1]
    return DISARMED.sub("", text)
