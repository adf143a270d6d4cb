"""Ids and codes: the one rule for them, and the signs that a spreadsheet has changed one."""

import re
import unicodedata

from supervisor.files.moments import MONTHS
from supervisor.files.spreadsheet import as_written
from supervisor.files.text import fold

MAX_KEY_LENGTH = 128
UNSEEN_CATEGORIES = ("Cc", "Cf", "Cs", "Zl", "Zp")
JOINERS = "\u200c\u200d"
"""They do not show either, but some scripts are spelt with them."""
BLANK_LETTERS = "\u115f\u1160\u2800\u3164\uffa0"
AS_TEXT = "format it as text and type it again"

ROUNDED_NUMBER = re.compile(r"[0-9]([.,][0-9]+)?E\+[0-9]{2}")
SPREADSHEET_ERROR = re.compile(r"#(N/A|REF!|DIV/0!|VALUE!|VALEUR!|NAME\?|NOM\?|NUM!|NOMBRE!|#{2,})")
_DAY, _MONTH = "(?:0?[1-9]|[12][0-9]|3[01])", "(?:0?[1-9]|1[0-2])"
_YEAR, _CLOCK = "(?:19|20)[0-9]{2}", " [0-9]{1,2}:[0-9]{2}(?::[0-9]{2})?(?: [AP]M)?"
# No spreadsheet writes a month in capitals, so MAR-26 is somebody's own id.
_NAME = r"([A-Za-z][a-zäéû]{2,8})\.?"
DATES_WITH_A_NAME = (
    re.compile(rf"{_DAY}(?:-|\.? ){_NAME}(?:[- ](?:[0-9]{{2}}|{_YEAR}))?"),
    re.compile(rf"{_NAME}[-/ ][0-9]{{2}}"),
)
DATE_IN_DIGITS = re.compile(
    rf"(?:{_DAY}[-/.]{_MONTH}[-/.]|{_MONTH}/{_DAY}/){_YEAR}(?:{_CLOCK})?"
    rf"|[0-9]{{1,4}}[-/.][0-9]{{1,2}}[-/.][0-9]{{1,2}}{_CLOCK}"
)


def checked_key(text: str) -> str:
    """Without the blanks around it. It stays text, so 007 is not 7."""
    key = text.strip()
    for sign in text:
        if unicodedata.category(sign) in UNSEEN_CATEGORIES and sign not in JOINERS:
            raise ValueError(f"write printable text on one line: this holds U+{ord(sign):04X}")
    if not any(unicodedata.category(s)[0] in "LNPS" and s not in BLANK_LETTERS for s in key):
        raise ValueError("it should not be blank")
    if len(key) > MAX_KEY_LENGTH:
        raise ValueError(f"write at most {MAX_KEY_LENGTH} characters")
    return key


def stored_spellings(text: str) -> list[str]:
    """An id is registered without the blanks around it, but one of release 1.0.0 may have them."""
    try:
        key = checked_key(text)
    except ValueError:
        return [text]
    return [text] if key == text else [text, key]


def key_in_table(text: str) -> str:
    key = checked_key(as_written(text))
    if ROUNDED_NUMBER.fullmatch(text):
        raise ValueError(f"a spreadsheet has rounded this: {AS_TEXT}")
    if SPREADSHEET_ERROR.fullmatch(key):
        raise ValueError("this is a spreadsheet's error, not a value")
    return key


def key_in_csv(text: str) -> str:
    """Unlike a workbook, CSV does not tell text from what a spreadsheet took for a date."""
    names = (found[1] for form in DATES_WITH_A_NAME if (found := form.fullmatch(text)))
    if DATE_IN_DIGITS.fullmatch(text) or any(fold(name) in MONTHS for name in names):
        raise ValueError(
            f"a spreadsheet has made a date of this: {AS_TEXT}. "
            f'If it is right, send a workbook, or write ="{text}"'
        )
    return key_in_table(text)


def without_decimals(code: str) -> str:
    """26 for 26.0 or 26,00, as a program that took the column for numbers writes it."""
    return re.sub(r"^([0-9]+)[.,]0+$", r"\1", code)
