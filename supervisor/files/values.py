"""Values as people and spreadsheets write them. Each refusal is a ValueError that names the fix."""

import re
from contextlib import suppress
from datetime import datetime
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
ROUNDED_NUMBER = re.compile(r"[0-9]([.,][0-9]+)?E\+[0-9]{2}")
SPREADSHEET_ERROR = re.compile(r"#(N/A|REF!|DIV/0!|VALUE!|VALEUR!|NAME\?|NOM\?|NUM!|NOMBRE!|#{2,})")
DATE_WITH_YEAR_LAST = re.compile(r"([0-9]{1,2})[/.-]([0-9]{1,2})[/.-]([0-9]{4})\b(.*)")
TIME_FORM = "write it like 2026-03-05T08:30+01:00"
MAX_KEY_LENGTH = 128


def key(text: str) -> str:
    """A code or an id. It stays text, so 007 is not 7."""
    text = as_written(text)
    if not text or not text.isprintable() or len(text) > MAX_KEY_LENGTH:
        raise ValueError(f"write 1 to {MAX_KEY_LENGTH} printable characters, on one line")
    if ROUNDED_NUMBER.fullmatch(text):
        raise ValueError("a spreadsheet has rounded this: format it as text and type it again")
    if SPREADSHEET_ERROR.fullmatch(text):
        raise ValueError("this is a spreadsheet's error, not a value")
    return text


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


def moment(text: str) -> datetime:
    """A date and a time with its zone."""
    text = re.sub(r"\s*(UTC|GMT|Z)$", "Z", _year_first(text).upper())
    text = re.sub(r"\s+(?=[-+][0-9:]+$)", "", text)
    try:
        read = datetime.fromisoformat(text)
    except ValueError:
        raise ValueError(f"this is not a date and time with a zone: {TIME_FORM}") from None
    if read.tzinfo is None:
        raise ValueError(f"the time has no zone: {TIME_FORM}")
    if not 1970 <= read.year < 3000:
        raise ValueError(f"the year is out of range: {TIME_FORM}")
    return read


def _year_first(text: str) -> str:
    if not (parts := DATE_WITH_YEAR_LAST.fullmatch(text)):
        return text.replace("/", "-")
    month, day = sorted((int(parts[1]), int(parts[2])))
    if month != day <= 12:
        raise ValueError(f"day and month could be either way round: {TIME_FORM}")
    return f"{parts[3]}-{month:02}-{day:02}{parts[4]}"
