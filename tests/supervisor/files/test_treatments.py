import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from supervisor.cell.treatment import Treatment
from supervisor.files.treatments import write_treatments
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


def test_each_column_reaches_its_field():
    assert read(HEADINGS, ACID) == [
        Treatment(
            code="627",
            name="Acide",
            urgency=1,
            bottle="PLT250",
            density_s=360,
            matrix="ACIDE",
            pump=1,
            pump_s=460,
            lane=8,
        )
    ]


def test_the_lab_export_gives_monday():
    assert len(read(MONDAY)) == 56
    assert read(LAB_EXPORT) == read(MONDAY)


def test_a_heading_that_is_merely_like_a_label_is_passed_over():
    found = read(HEADINGS + ",Points,Labels", BRINE + ",a,b")
    assert (found, found.ignored.columns) == (read(HEADINGS, BRINE), ("Points", "Labels"))


def test_the_labs_other_headings_and_columns_are_known():
    french = (
        "Code,Nom,Urgence,Flacon,Refroidissement (sec),Tps densité (sec),Matrice,Pompe,"
        "Tps Pomp (sec),Couloir Sortie,Fabrication,Nom du point,Libellé"
    )
    (plain,) = read(HEADINGS, BRINE)
    labels = {"production_unit": "a", "point": "b", "label": "c"}
    assert read(french, BRINE + ",a,b,c") == [plain.model_copy(update=labels)]


@pytest.mark.parametrize(
    "written",
    [
        "1200.0",
        '"1200,00"',
        "1 200",
        "1\u202f200",
        '"1,200"',
        "1.200",
        "1'200",
        "1.2E+03",
        "1200 s",
    ],
)
def test_numbers_are_read_as_spreadsheets_write_them(written):
    assert read(HEADINGS, changed(BRINE, cool_s=written))[0].cool_s == 1200


def test_bottle_and_matrix_may_be_in_any_case():
    [water] = read(HEADINGS, changed(BRINE, bottle="plt 100", matrix="Eau contaminée", pump="5"))
    assert (water.bottle, water.matrix) == ("PLT100", "EAU CONTAMINEE")


@pytest.mark.parametrize(
    ("code", "lane", "meant"),
    [("007", "5", "007"), ('="007"', "5", "007"), ("26.0", "5.0", "26"), ("26.0", "5", "26.0")],
)
def test_a_code_is_text_but_for_a_format_of_the_whole_row(code, lane, meant):
    assert read(HEADINGS, changed(BRINE, code=code, lane=lane))[0].code == meant


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("lane", "17", "lanes 1 to 16"),
        ("lane", "0", "greater than or equal to 1"),
        ("urgency", "3", "0, 1 or 2"),
        ("urgency", "", "a value is needed"),
        ("matrix", "LAIT", "no pump takes this matrix"),
        ("matrix", "", "no pump takes this matrix"),
        ("pump", "1", "SAUMURE goes to pump4"),
        ("bottle", "100", "three letters"),
        ("bottle", "PLT300", "no position for 300 ml"),
        ("cool_s", "-5", "greater than or equal to 0"),
        ("cool_s", "12.5", "whole number"),
        ("cool_s", "1_200", "whole number"),
        ("cool_s", "nan", "whole number"),
        ("cool_s", "1.000", "could be 1 or 1000"),
        ("cool_s", "1.125", "could be 1.125 or 1125"),
        ("cool_s", "20 min", "number of seconds"),
        ("cool_s", "00:20:00", "number of seconds"),
        ("code", "627", "given twice, first in row 2"),
        ("code", "1.23457E+11", "has rounded this"),
        ("code", "15 023", "separator for thousands"),
        ("code", "#N/A", "spreadsheet's error"),
        ("code", "a\x1bb", "printable"),
    ],
)
def test_a_bad_value_is_refused_with_row_column_and_value(column, value, message):
    error = refusal(HEADINGS, ACID, changed(BRINE, **{column: value}))
    assert places(error) == [(3, column, value)]
    assert message in error.flaws[0].message


def test_what_the_cell_cannot_do_is_refused():
    idle = changed(ACID, density_s="", pump_s="0")
    error = refusal(HEADINGS, changed(BRINE, bottle="PLT1000"), idle)
    assert places(error) == [(2, "cool_s", "1200"), (3, "code", "627")]


def test_each_bad_row_is_named_as_the_file_heads_it():
    rows = lab_rows()
    rows[3][6], rows[4][5], rows[5][4], rows[6][4], rows[7][11] = "FAUX", "", "?", "", "17"
    assert places(refusal(as_csv(rows))) == [
        (4, "Densité", "FAUX"),
        (5, "Tps Refroid. (sec)", ""),
        (6, "Refroidir", "?"),
        (7, "Refroidir", ""),
        (8, "Couloir Sortie", "17"),
    ]


TEXT = st.text("=+-@'\";, \té7a", min_size=1, max_size=8).filter(lambda text: text == text.strip())


@settings(derandomize=True, deadline=None, max_examples=60)
@given(code=TEXT.filter(str.isprintable), name=TEXT)
def test_what_is_written_reads_back_the_same(code, name):
    treatments = read(HEADINGS, BRINE, ACID)
    treatments[0] = treatments[0].model_copy(update={"code": code, "name": name})
    assert read(write_treatments(treatments)) == treatments
