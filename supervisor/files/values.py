"""Values as people and spreadsheets write them. Each refusal is a ValueError that names the fix."""

import re
from contextlib import suppress
from decimal import Decimal

from supervisor.files.spreadsheet import as_written
from supervisor.files.text import fold

FLAGS = dict.fromkeys(("vrai", "true", "oui", "yes", "v", "o", "y", "x", "1"), True)
FLAGS |= dict.fromkeys(("faux", "false", "non", "no", "f", "n", "0"), False)
# By decimal sign: a number whose thousands may be set apart by the other sign, a space or a quote.
NUMBERS = {
    point: re.compile(
        rf"[-+]?([0-9]+|[1-9][0-9]{{0,2}}([{other}\s'\u2019][0-9]{{3}})+)"
        rf"([{point}][0-9]*)?([eE][-+]?[0-9]{{1,2}})?"
    )
    for point, other in (".,", ",.")
}


def flag(text: str) -> bool:
    with suppress(KeyError):
        return FLAGS[fold(text)]
    raise ValueError("write VRAI or FAUX (or TRUE or FALSE)")


def whole_number(text: str) -> int:
    """1200 may be written 1 200, 1,200 or 1200.0. But 1.000 and 1.125 have two readings."""
    if text.isascii() and text.isdecimal():
        return int(text)
    text = as_written(text).removeprefix("'")
    readings = {
        Decimal(re.sub(rf"[^-+0-9eE{point}]", "", text).replace(point, "."))
        for point, pattern in NUMBERS.items()
        if pattern.fullmatch(text)
    }
    whole = sorted(int(number) for number in readings if number == int(number))
    # Nobody writes the fraction 1.2 as 1.200, so a last zero settles that it is thousands.
    if len(readings) > 1 and (len(whole) > 1 or not text.endswith("0")):
        either = " or ".join(f"{number.normalize():f}" for number in sorted(readings))
        raise ValueError(f"this could be {either}: write a whole number with digits alone")
    if not whole:
        raise ValueError("write a whole number")
    return whole[0]


def urgency(text: str) -> int:
    with suppress(ValueError):
        if (number := whole_number(text)) in (0, 1, 2):
            return number
    raise ValueError("write 0, 1 or 2")


def seconds(text: str) -> int:
    number = re.sub(r"\s*(s|secs?|seconde?s?)\.?$", "", text, flags=re.IGNORECASE)
    if re.search(r"[:hm]", number, flags=re.IGNORECASE):
        raise ValueError("write the time as a number of seconds, such as 360 for 6 minutes")
    return whole_number(number)
