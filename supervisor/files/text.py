"""From bytes to text, in whichever encoding a spreadsheet or an editor saved them."""

import codecs
import re
import unicodedata

from supervisor.errors import InputError

# UTF-32's mark begins with UTF-16's, so it is tried first.
MARKED = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Excel's "CSV", "CSV (Macintosh)" and "CSV (MS-DOS)" in western Europe. The first wins a tie.
CODE_PAGES = ("cp1252", "mac_roman", "cp850")
USUAL_SIGNS = set(
    "àâäçéèêëîïôöùûüÿœæáíóúñãõåøßÀÂÄÇÉÈÊËÎÏÔÖÙÛÜŒÑ°ºµ²³±§€£«»©®"
    "\N{NO-BREAK SPACE}\N{RIGHT SINGLE QUOTATION MARK}\N{EN DASH}\N{EM DASH}“”…"
)
FRENCH_LETTERS = set("éèêàç")
NOT_ASCII = re.compile(r"[^\x00-\x7f]")
WORD_UP_TO_ACCENT = re.compile(r"[A-Za-z]{2}[^\x00-\x7f]")
OTHER_SCRIPT = re.compile(r"[^\x00-\x7f\xa0«»]{4}")
SHOWN_LENGTH = 60
AS_UTF8 = "save the file as UTF-8"


def decode(data: bytes) -> str:
    """The text of a file. An encoding that cannot be told is refused, not guessed."""
    declared = _unicode_encoding(data)
    try:
        text = data.decode(declared or "utf-8")
    except UnicodeDecodeError as error:
        if declared:
            message = f"the text is not valid {declared.upper()} at byte {error.start}: {AS_UTF8}"
            raise InputError(message) from None
        text = None
    if "\0" in (data.decode("latin-1") if text is None else text):
        raise InputError("this is not a text file")
    if text is None:
        text = _from_code_page(data)
    # Joined files keep each part's byte-order mark, and MS-DOS ends a file with Ctrl-Z.
    return text.replace("\ufeff", "").removesuffix("\x1a")


def fold(text: str) -> str:
    """The words alone, without case, accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", plain))


def shortened(value: str) -> str:
    """Enough of a value to find it by, for a refusal."""
    return value if len(value) <= SHOWN_LENGTH else f"{value[:SHOWN_LENGTH]}…"


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in MARKED.items():
        if data.startswith(mark):
            return encoding
    start = data[:200]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) / 4:
            return encoding
    return None


def _from_code_page(data: bytes) -> str:
    text = max((data.decode(page, "replace") for page in CODE_PAGES), key=_likeness_to_french)
    unusual = (sign for sign in NOT_ASCII.finditer(text) if sign[0] not in USUAL_SIGNS)
    if doubt := next(unusual, None) or OTHER_SCRIPT.search(text):
        line = text.count("\n", 0, doubt.start()) + 1
        raise InputError(f"the encoding of line {line} cannot be told: {AS_UTF8}")
    return text


def _likeness_to_french(text: str) -> tuple[int, int, int]:
    signs = set(text)
    # `LibellÇ` and `DENSITê`: the wrong code page often gives a letter of the other case.
    pairs = {(word[:2], word[2]) for word in WORD_UP_TO_ACCENT.findall(text)}
    odd = sum((a.islower() and b.isupper()) or (a.isupper() and b.islower()) for a, b in pairs)
    return -len(signs - USUAL_SIGNS), -odd, len(signs & FRENCH_LETTERS)
