"""The one reader, tried through treatment tables in CSV."""

import csv
import unicodedata
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from supervisor.errors import InputError
from supervisor.files.limits import MAX_BYTES, MAX_COLUMNS, MAX_ROWS
from tests.supervisor.files.tables import (
    ACID,
    BRINE,
    HEADINGS,
    LAB_EXPORT,
    MONDAY,
    as_csv,
    changed,
    lab_rows,
    places,
    read,
    refusal,
)

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
ENCODINGS += ["cp1252", "mac_roman", "cp850"]


@settings(derandomize=True, deadline=None, max_examples=30)
@given(
    encoding=st.sampled_from(ENCODINGS),
    separator=st.sampled_from(",;\t|"),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    order=st.permutations(range(13)),
    case=st.sampled_from([str, str.upper, str.lower]),
    gap=st.integers(0, 50),
    declared=st.booleans(),
)
def test_the_lab_export_means_the_same_however_it_is_saved(
    encoding, separator, line_end, quoting, order, case, gap, declared
):
    rows = [[*row, "a, b; c"] for row in lab_rows()]
    rows[2] = [*map(case, rows[2][:-1]), "Libellé"]
    rows = [[row[index] for index in order] for row in rows]
    rows.insert(gap, [""] * 13)
    text = as_csv(rows, delimiter=separator, lineterminator=line_end, quoting=quoting)
    found = read((f"sep={separator}{line_end}" * declared + text).encode(encoding))
    assert found == [
        treatment.model_copy(update={"label": "a, b; c"}) for treatment in read(MONDAY)
    ]


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_accents_survive_each_encoding(encoding):
    assert read(f"{HEADINGS}\n{BRINE}".encode(encoding))[0].name == "Saumure épurée"


def test_accents_may_be_decomposed_or_left_out():
    text = LAB_EXPORT.decode("cp1252")
    assert read(unicodedata.normalize("NFD", text)) == read(text.replace("é", "e")) == read(MONDAY)


@pytest.mark.parametrize(
    "data",
    [
        f"{HEADINGS}\n{changed(BRINE, name='проба')}".encode("cp1251"),
        f"{HEADINGS}\n{BRINE}\n".encode() + changed(ACID, name="Été").encode("cp1252"),
    ],
    ids=["another script", "two encodings"],
)
def test_an_encoding_that_cannot_be_told_is_refused(data):
    assert "line 2 cannot be told: save the file as UTF-8" in str(refusal(data))


def test_rows_are_numbered_as_a_spreadsheet_shows_them():
    two_lines = changed(BRINE, name='"first\nsecond"')
    error = refusal("sep=,", "Title", "", HEADINGS, two_lines, ",,,", changed(ACID, lane="17"))
    assert places(error) == [(6, "lane", "17")]


def test_joined_files_and_blanks_around_values_are_read():
    spaced = ACID.replace(",", " ,\xa0")
    assert read(HEADINGS, BRINE, "\ufeff" + HEADINGS, spaced) == read(HEADINGS, BRINE, ACID)


def test_a_separator_may_end_every_row():
    assert read(HEADINGS, BRINE + ",", ACID + ",") == read(HEADINGS, BRINE, ACID)


@pytest.mark.parametrize(
    ("row", "place"),
    [
        (ACID.replace(",1,460", ",460"), (3, "lane", "")),
        (ACID.replace(",460", ",460,5"), (3, "column 11", "8")),
        ("Total: 2", (3, "name", "")),
    ],
)
def test_a_short_or_shifted_row_is_refused(row, place):
    assert places(refusal(HEADINGS, BRINE, row)) == [place]


def test_a_shift_into_an_empty_last_column_is_refused():
    shifted = ACID.replace(",460", ",460,5")
    error = refusal(HEADINGS + ",note", BRINE + ",", shifted + ",")
    assert "row 3: the row seems shifted" in str(error)


@pytest.mark.parametrize("notes", [('"', "", ""), ('"', '"', ""), ("", "", '"cut')])
def test_a_stray_quote_never_swallows_rows(notes):
    rows = [f"{changed(ACID, code=str(code))},{note}" for code, note in enumerate(notes)]
    assert "opened and not closed" in str(refusal(HEADINGS + ",note", *rows))


@pytest.mark.parametrize(
    ("right", "wrong", "field", "message"),
    [
        ("cool_s", "remark", "cool_s", "the column is missing"),
        ("density_s", "densty_s", "densty_s", "is this 'density_s'"),
        ("pump_s", "Tps Pomp (min)", "Tps Pomp (min)", "must be in seconds"),
        ("cool_s", "cool_min", "cool_min", "must be in seconds"),
        ("name", "Urg", "urgency", "columns 2 and 3 both give urgency"),
        ("pump,", "Pomppe,", "Pomppe", "is this 'pump'"),
    ],
)
def test_a_wrong_heading_is_named(right, wrong, field, message):
    [flaw] = refusal(HEADINGS.replace(right, wrong), BRINE).flaws
    assert (flaw.row, flaw.field) == (1, field)
    assert message in flaw.message


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b" \r\n", "the file is empty"),
        (HEADINGS.encode(), "no row under its headings"),
        (BRINE.encode(), "no row has the headings of a treatment table: code, urgency"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old .xls"),
        (b"%PDF-1.7\n", "a PDF document"),
        (b"\x1f\x8b\x08\0", "a gzip archive"),
        ("\n<!DOCTYPE html>\n<table>".encode("utf-16"), "a web page (HTML)"),
        (b"MIME-Version: 1.0\r\n", "MHTML"),
        (b'<?xml version="1.0"?>\n<?mso-application progid="Excel.Sheet"?>', "Spreadsheet 2003"),
        (b'<?xml version="1.0"?>\n<types/>', "an XML document"),
        (b"ID;PWXL;N;E\r\nP;PGeneral", "SYLK"),
        (b'[{"code": 26}]', "this is JSON"),
        (MONDAY.replace(b"\n", b"").replace(b"\r", b""), "--data-binary"),
        (f"Title{HEADINGS}{BRINE}".encode(), "--data-binary"),
        (b"\xff\xfec\0o", "not valid UTF-16"),
        (b"x" * (MAX_BYTES + 1), "limit of 8 MB"),
        (b"x\n" * (MAX_ROWS + 1), "limit of 20000 rows"),
        (b"\n" * 10**6 + b"x", "limit of 20000 rows"),
        (HEADINGS.encode() + b",x" * MAX_COLUMNS, "limit of 256 columns"),
        (f"{HEADINGS}\n{'x' * 200_000}".encode(), "row 2: a value is far too long"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_table_gets_its_cause(data, message):
    assert message in str(refusal(data))


def test_thousands_of_rows_are_read():
    assert len(read(HEADINGS, *(changed(ACID, code=str(code)) for code in range(3000)))) == 3000


@settings(derandomize=True, deadline=None, max_examples=100)
@given(st.integers(0, 400), st.integers(0, 5), st.binary(max_size=6))
def test_damage_is_refused_or_loses_no_row(at, cut, noise):
    data = MONDAY[: MONDAY.index(b"\n", 500)]
    with suppress(InputError):
        assert len(read(data[:at] + noise + data[at + cut :])) == len(read(data))
