"""Dates and times as people write them, in JSON and in tables alike."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta

from supervisor.cell.lab import Lab
from supervisor.files.text import fold

TIME_FORM = "write it like 2026-03-05T08:30+01:00"
FURTHEST_ZONE = timedelta(hours=14)
# As spreadsheets write them in French, English, Dutch and German, without accents.
MONTH_NAMES = (
    "janvier janv january jan januari januar",
    "fevrier fevr fev february feb februari februar",
    "mars march mar maart mrt marz mrz",
    "avril avr april apr",
    "mai may mei",
    "juin june jun juni",
    "juillet juil july jul juli",
    "aout august aug augustus",
    "septembre sept september sep",
    "octobre oct october oktober okt",
    "novembre nov november",
    "decembre dec december dezember dez",
)
MONTHS = {name: month for month, names in enumerate(MONTH_NAMES, 1) for name in names.split()}

YEAR_FIRST = re.compile(r"([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})(?![0-9])")
YEAR_LAST = re.compile(r"([0-9]{1,2})[-/.]([0-9]{1,2})[-/.]([0-9]{4}|[0-9]{2})(?![0-9])")
MONTH_NAMED = re.compile(r"([0-9]{1,2})[-\s]([^\W\d]+)\.?[-\s]([0-9]{4}|[0-9]{2})(?![0-9])")
TIME = re.compile(
    r"(?:T|,?\s+(?:À\s+)?)(?P<hour>[0-9]{1,2})(?:\s?H|(?:\s?H\s?|:)(?P<rest>[0-9]{2}[0-9:.,]*))"
    r"\s*(?P<half>[AP]M)?\s*(?P<zone>Z|UTC|GMT|(?:UTC|GMT)?[-+][0-9:.]+)?"
)


def moment(text: str, lab: Lab) -> datetime:
    """A date with its time of day. The lab's zone and order of day and month fill in the rest."""
    try:
        read = _written(text.strip().upper(), lab)
        if not 1970 <= read.year < 3000:
            raise ValueError("the year is out of range")
        return with_real_zone(read if read.tzinfo else lab.placed(read))
    except ValueError as error:
        raise ValueError(f"{error}: {TIME_FORM}") from None


def with_real_zone(moment: datetime) -> datetime:
    """Python takes offsets that no place has, and that cannot be stored and read again."""
    offset = moment.utcoffset() or timedelta()
    if offset % timedelta(minutes=1) or abs(offset) > FURTHEST_ZONE:
        raise ValueError("a zone is hours and minutes, at most 14 hours from UTC")
    return moment


def _written(text: str, lab: Lab) -> datetime:
    iso = text
    if parts := _day(text, lab):
        (year, month, day), rest = parts
        iso = f"{year:04}-{month:02}-{day:02}{_time(rest)}"
    if _is_a_day(iso):
        lacking = "time of day" if lab.zone else "zone and no time of day"
        raise ValueError(f"the date has no {lacking}")
    # Python would read the zone of `2026-03-05+01:00` as one o'clock.
    if re.search("[T ][0-9]", iso):
        with suppress(ValueError):
            return datetime.fromisoformat(iso)
    raise ValueError("this is not a date and time")


def _is_a_day(iso: str) -> bool:
    with suppress(ValueError):
        return bool(date.fromisoformat(iso))
    return False


def _day(text: str, lab: Lab) -> tuple[tuple[int, int, int], str] | None:
    """Year, month and day, and what follows them."""
    if found := YEAR_FIRST.match(text):
        return (int(found[1]), int(found[2]), int(found[3])), text[found.end() :]
    if (found := MONTH_NAMED.match(text)) and fold(found[2]) in MONTHS:
        day, month = int(found[1]), MONTHS[fold(found[2])]
    elif (found := YEAR_LAST.match(text)) and (len(found[3]) == 4 or lab.date_starts_with):
        day, month = _day_and_month(int(found[1]), int(found[2]), lab)
    else:
        return None
    year = int(found[3]) + (2000 if len(found[3]) == 2 else 0)
    return (year, month, day), text[found.end() :]


def _day_and_month(first: int, second: int, lab: Lab) -> tuple[int, int]:
    if lab.date_starts_with is None:
        if first != second and max(first, second) <= 12:
            raise ValueError("day and month could be either way round, as [lab] gives no order")
        return max(first, second), min(first, second)
    day, month = (first, second) if lab.date_starts_with == "day" else (second, first)
    # Its neighbours in the file would be read the wrong way round, and nobody told.
    if month > 12 >= day:
        raise ValueError(f"in {lab.locale} the {lab.date_starts_with} comes first")
    return day, month


def _time(text: str) -> str:
    """As ISO 8601 has it after a date. What is not recognised is left as it is."""
    if not (found := TIME.fullmatch(text)):
        return text
    hour = int(found["hour"])
    if found["half"]:
        if not 1 <= hour <= 12:
            return text
        hour = hour % 12 + (12 if found["half"] == "PM" else 0)
    zone = found["zone"] or ""
    offset = re.sub(r"(?<=[-+])(?=[0-9](:|$))", "0", zone.lstrip("UTCGM")) or ("Z" if zone else "")
    return f"T{hour:02}:{found['rest'] or '00'}{offset}"
