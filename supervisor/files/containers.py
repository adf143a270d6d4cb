"""Telling what a file really is, whatever it is called, so that a refusal can name it."""

import re
from collections.abc import Sequence

from supervisor.errors import InputError

ZIP_MARK = b"PK\x03\x04"
SAVE_AGAIN = "save it as .xlsx or CSV"
OPEN_AND_SAVE = f"open it in a spreadsheet and {SAVE_AGAIN}"
EXPORT = "send the table itself, as .xlsx or CSV"
UNPACK = "unpack it, and send the table itself"
LOOKED_AT_BYTES = 4096

BINARY = {
    rb"\xd0\xcf\x11\xe0|\x09[\x00\x02\x04\x08][\x04-\x10]\x00": (
        "an old .xls workbook, or one with a password",
        f"{SAVE_AGAIN}, without a password",
    ),
    rb"%PDF-": ("a PDF document", EXPORT),
    rb"\x1f\x8b": ("a gzip archive", UNPACK),
    rb"7z\xbc\xaf|Rar!\x1a|BZh[1-9]1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|.{257}ustar": (
        "an archive",
        UNPACK,
    ),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": ("a picture, not a text file", EXPORT),
    rb"SQLite format 3\0|PAR1\x15": ("a database", EXPORT),
}
_PROLOGUE = rb"(<\?xml.*?>\s*)?(<!--.*?-->\s*)?"
TEXTUAL = {
    rb"<.*urn:schemas-microsoft-com:office:spreadsheet.*<(ss:)?(Worksheet|Styles|DocumentProp)"
    rb"|<\?xml.*progid=.Excel": ("an XML Spreadsheet 2003", OPEN_AND_SAVE),
    _PROLOGUE + rb"<(!doctype html|html|head|body|table|meta|style|div|title|h[1-6]|p)[\s>]": (
        "a web page (HTML)",
        OPEN_AND_SAVE,
    ),
    rb"MIME-Version:": ("a web page (MHTML) or a mail", OPEN_AND_SAVE),
    rb"<\?xml.*<office:document": ("an OpenDocument file (.fods)", OPEN_AND_SAVE),
    rb"<\?xml|<[a-z][^>]*>\s*<": ("an XML document", EXPORT),
    rb"\{\\rtf": ("an RTF document", EXPORT),
    rb"ID;P[^\r\n]*[\r\n]+[PFBCO];": ("a SYLK file (.slk)", OPEN_AND_SAVE),
    rb"TABLE\s+0,1\s": ("a DIF file", OPEN_AND_SAVE),
    rb'\{\s*"|\[\s*\{': ("JSON", EXPORT),
    rb"--[^\r\n]+\r?\nContent-Disposition:": (
        "a form (multipart/form-data) that was sent without its Content-Type",
        "send that header too, or the file alone",
    ),
}
ARCHIVES = {
    "content.xml": ("an OpenDocument file (.ods)", SAVE_AGAIN),
    "xl/workbook.bin": ("a binary workbook (.xlsb)", SAVE_AGAIN),
    "word/document.xml": ("a Word document", EXPORT),
    "ppt/presentation.xml": ("a PowerPoint presentation", EXPORT),
    "Index/Document.iwa": ("an Apple Numbers document", "export it as .xlsx or CSV"),
}


def check_container(data: bytes) -> None:
    """Refuses what is known to be neither delimited text nor a zip archive."""
    start = data[:LOOKED_AT_BYTES]
    # Without its zeros and its mark, UTF-16 starts as ASCII does.
    text = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    for kinds, head, flags in ((BINARY, start, re.NOFLAG), (TEXTUAL, text, re.IGNORECASE)):
        for pattern, kind in kinds.items():
            if re.match(pattern, head, flags | re.DOTALL):
                raise _refusal(*kind)


def check_archive_names(names: Sequence[str]) -> None:
    for name, kind in ARCHIVES.items():
        if name in names:
            raise _refusal(*kind)
    if not any(name.startswith("xl/") and name.endswith("workbook.xml") for name in names):
        raise _refusal("a zip archive, not an .xlsx workbook", UNPACK)


def check_line_ends(data: bytes, refusal: InputError) -> None:
    """`curl -d @FILE` drops them, and what is left would be refused for some other cause."""
    if data.strip() and b"\n" not in data and b"\r" not in data:
        lost = "its line ends seem to be lost: with curl, send it by --data-binary, not -d"
        # What is said of the headings is then wrong, as the first row has run into them.
        cause = "the file is one line" if refusal.flaws else refusal.message
        raise InputError(f"{cause}; {lost}") from None


def _refusal(what: str, way_out: str) -> InputError:
    return InputError(f"this is {what}: {way_out}")
