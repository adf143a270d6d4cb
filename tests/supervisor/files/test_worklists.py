from datetime import UTC, datetime

import pytest

from supervisor.errors import InputError
from supervisor.files.worklists import WorklistRow, read_worklist
from tests.supervisor.files.tables import places, saved, workbook

MORNING = datetime(2026, 3, 25, 7, 30, tzinfo=UTC)


def refusal(data):
    with pytest.raises(InputError) as raised:
        read_worklist(data)
    return raised.value


@pytest.mark.parametrize(
    "headings",
    ["id;type;position;urgency;sampled_at", "N° échantillon;Code;Emplacement;Urg;Prélevé le"],
)
def test_a_worklist_is_read_in_either_language(headings):
    text = f"Tournée 1\n{headings}\n007;026;37;0;2026-03-25T08:30+01:00\nL/é 2.0;26;;;\n"
    assert read_worklist(text.encode("cp1252")) == [
        WorklistRow(3, "007", "026", 37, 0, MORNING),
        WorklistRow(4, "L/é 2.0", "26", None, None, None),
    ]


def test_id_and_type_are_enough():
    assert read_worklist(saved(workbook(["Sample ID,Type", "L-1,26"]))) == [
        WorklistRow(2, "L-1", "26")
    ]


@pytest.mark.parametrize(
    "written",
    [
        "2026-03-25T07:30:00Z",
        "2026-03-25 07:30 UTC",
        "2026/03/25 08:30:00 +0100",
        "25/03/2026 08:30+01:00",
        "3/25/2026 08:30 +01:00",
    ],
)
def test_a_time_with_one_reading_is_read(written):
    [row] = read_worklist(f"id,type,sampled_at\nL-1,26,{written}".encode())
    assert row.sampled_at == MORNING


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("2026-03-25 08:30", "has no zone"),
        ("2026-03-25", "has no zone"),
        ("05/03/2026 08:30+01:00", "either way round"),
        ("25/03/26 08:30+01:00", "not a date and time"),
        ("46106.35", "not a date and time"),
        ("0001-01-01T00:00+10:00", "out of range"),
    ],
)
def test_a_doubtful_time_is_refused_with_the_fix(written, cause):
    error = refusal(f"id,type,sampled_at\nL-1,26,{written}".encode())
    assert places(error) == [(2, "sampled_at", written)]
    assert cause in str(error)
    assert "write it like 2026-03-05T08:30+01:00" in str(error)


def test_a_workbooks_own_dates_have_no_zone():
    book = workbook(["id,type,sampled_at", "L-1,26"])
    book.active["C2"] = MORNING.replace(tzinfo=None)
    assert "without a zone" in str(refusal(saved(book)))


def test_each_bad_row_is_named():
    rows = [
        "id,type,position",
        "A,26,37",
        "A,26,38",
        "B,26,37",
        "C,,1",
        "D,26,0",
        f"{'E' * 129},26,",
    ]
    assert [place[:2] for place in places(refusal("\n".join(rows).encode()))] == [
        (3, "id"),
        (4, "position"),
        (5, "type"),
        (6, "position"),
        (7, "id"),
    ]


def test_a_misspelt_optional_column_is_not_passed_over():
    assert places(refusal(b"id,type,urgancy\nL-1,26,0")) == [(1, "urgancy", None)]
