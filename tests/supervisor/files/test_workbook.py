import io
from datetime import date, time
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
import xlsxwriter

from supervisor.errors import InputError
from supervisor.files.limits import MAX_UNPACKED_BYTES
from supervisor.files.worklists import read_worklist
from tests.supervisor.files.tables import (
    ACID,
    BRINE,
    HEADINGS,
    MONDAY,
    changed,
    lab_rows,
    places,
    read,
    refusal,
    saved,
    workbook,
)

SHEET = "xl/worksheets/sheet1.xml"


def zipped(parts):
    data = io.BytesIO()
    with ZipFile(data, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return data.getvalue()


def edited(data, part, old, new):
    with ZipFile(io.BytesIO(data)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts[part]
    return zipped(parts | {part: parts[part].replace(old, new)})


def with_values(**values):
    book = workbook([HEADINGS, BRINE, ACID])
    for place, value in values.items():
        book.active[place] = value
    return book


def test_the_lab_export_as_a_workbook_gives_monday():
    book = workbook(lab_rows())
    book.active.merge_cells("A1:L1")
    book.active["P70"] = "=NOW()"
    book.create_sheet("Notes", 0).append(["Code", "Remarque"])
    assert read(saved(book)) == read(MONDAY)


def test_two_sheets_with_tables_are_refused_unless_one_is_hidden():
    book = with_values()
    copy = book.copy_worksheet(book.active)
    assert "'Sheet', 'Sheet Copy' each hold a treatment table" in str(refusal(saved(book)))
    copy.sheet_state = "hidden"
    assert len(read(saved(book))) == 2


def test_a_false_dimension_hides_no_row():
    data = edited(saved(with_values()), SHEET, b'ref="A1:J3"', b'ref="A1:J2"')
    assert len(read(data)) == 2


def test_a_formula_counts_only_once_it_is_calculated():
    data = saved(with_values(E2="=20*60"))
    assert places(refusal(data)) == [(2, "cool_s", "=")]
    assert "the formula has no result" in str(refusal(data))
    assert places(refusal(edited(data, SHEET, b"<v />", b"<v>0</v>"))) == [(2, "cool_s", "=")]
    assert read(edited(data, SHEET, b"<v />", b"<v>1200</v>"))[0].cool_s == 1200


@pytest.mark.parametrize(
    ("place", "value", "column"),
    [
        ("A2", date(2026, 1, 2), "code"),
        ("A2", 1234567890123456789, "code"),
        ("B2", "#REF!", "name"),
        ("E2", time(0, 20), "cool_s"),
        ("E2", 1.125, "cool_s"),
        ("E2", True, "cool_s"),
    ],
)
def test_what_the_spreadsheet_has_changed_is_refused(place, value, column):
    [flaw] = refusal(saved(with_values(**{place: value}))).flaws
    assert (flaw.row, flaw.field) == (2, column)


def test_a_code_keeps_the_zeros_that_its_format_shows():
    book = with_values()
    book.active["A2"].number_format = "00000"
    assert read(saved(book))[0].code == "00124"


def formatted(value, number_format):
    book = workbook(["id,type", "x,26"])
    book.active["A2"] = value
    for entry in book.active[2]:
        entry.number_format = number_format
    return saved(book)


@pytest.mark.parametrize(
    ("value", "number_format", "seen"),
    [
        (412, '"E-"00000', "E-00412"),
        (2026013, r"0000\-000", "2026-013"),
        (12345678, "00-00", "123456-78"),
        (2026.1, "0.00", "2026.10"),
        (2026.125, "0.0#", "2026.13"),
        (412, '[Blue]"L"General_)', "L412"),
        (412, "#,##0", "412"),
        (-7, '0;"R"00', "R07"),
        (0.5, "0%", "50%"),
        (123456789012, "General", "123456789012"),
        ("412", '"E-"@', "E-412"),
    ],
)
def test_an_id_is_what_its_format_shows(value, number_format, seen):
    assert read_worklist(formatted(value, number_format))[0].id == seen


@pytest.mark.parametrize("number_format", ["#,##0", "0.00E+00", "# ?/?", "[>99]0;00", ";;;", "0,"])
def test_an_id_that_cannot_be_told_from_its_format_is_refused(number_format):
    with pytest.raises(InputError, match="row 2, id"):
        read_worklist(formatted(15023, number_format))


@pytest.mark.parametrize("number_format", ["0.000", "#,##0", '#,##0" s"', "0.00E+00", "_(* 0_);;-"])
def test_a_format_for_amounts_changes_no_time(number_format):
    book = with_values(E2=1000)
    for place in ("E2", "E3"):
        book.active[place].number_format = number_format
    assert [treatment.cool_s for treatment in read(saved(book))] == [1000, 0]


def test_a_time_that_shows_as_minutes_is_not_taken_for_seconds():
    book = with_values(E2=20)
    book.active["E2"].number_format = '0" min"'
    assert places(refusal(saved(book))) == [(2, "cool_s", "20 min")]


def test_escapes_in_shared_text_are_undone_once():
    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as book:
        sheet = book.add_worksheet()
        for row, text in enumerate(["id", "A\r", "B_x000D_", "x005F_"]):
            sheet.write_row(row, 0, [text, "26" if row else "type"])
    assert [row.id for row in read_worklist(data.getvalue())] == ["A", "B_x000D_", "x005F_"]


def test_a_time_merged_over_rows_holds_for_each():
    book = with_values()
    book.active.merge_cells("E2:E3")
    assert read(saved(book)) == read(HEADINGS, BRINE, changed(ACID, cool_s="1200"))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: zipped({"mimetype": "", "content.xml": ""}), ".ods"),
        (lambda: zipped({"monday.csv": MONDAY}), "not an .xlsx workbook"),
        (lambda: zipped({"xl/workbook.xml": bytes(MAX_UNPACKED_BYTES + 1)}), "limit of 32 MB"),
        (lambda: zipped({"xl/workbook.xml": b"<c/>" * 500_001}), "limit of 500000 XML elements"),
        (lambda: saved(with_values())[:-200], "damaged"),
        (lambda: edited(saved(with_values()), SHEET, b"</row>", b"<row>"), "damaged"),
        (lambda: saved(with_values(A1000000="x")), "limit of 20000 rows"),
        (lambda: saved(with_values(XFD2="x")), "limit of 256 columns"),
    ],
)
def test_what_is_no_usable_workbook_gets_its_cause(make, message):
    assert message in str(refusal(make()))


def test_a_part_that_is_longer_than_it_says_is_refused():
    data = io.BytesIO(saved(with_values()))
    with ZipFile(data, "a", ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(1000))
        archive.getinfo("padding").file_size = 10
    assert "damaged" in str(refusal(data.getvalue()))


def test_xml_entities_are_not_expanded():
    entity = b'<!DOCTYPE worksheet [<!ENTITY a "b">]><worksheet'
    assert "damaged" in str(refusal(edited(saved(with_values()), SHEET, b"<worksheet", entity)))
