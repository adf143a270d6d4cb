from datetime import UTC, date, datetime, time

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from supervisor.cell.lab import Lab
from supervisor.errors import InputError
from supervisor.files.table import Ignored
from supervisor.files.worklists import WorklistRow, read_worklist
from tests.supervisor.files.tables import places, saved, workbook

MORNING = datetime(2026, 3, 25, 7, 30, tzinfo=UTC)
BRUSSELS = Lab(zone="Europe/Brussels", locale="fr_BE")


def refusal(*given):
    with pytest.raises(InputError) as raised:
        read_worklist(*given)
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


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("25/03/2026 08:30", "2026-03-25T08:30+01:00"),
        ("05/03/2026 08:30", "2026-03-05T08:30+01:00"),
        ("5/07/26 8:30:15", "2026-07-05T08:30:15+02:00"),
        ("05-03-26 8h30", "2026-03-05T08:30+01:00"),
        ("05.03.2026 à 8 h", "2026-03-05T08:00+01:00"),
        ("5 févr. 2026 12:05 am", "2026-02-05T00:05+01:00"),
        ("2026-03-05T08:30", "2026-03-05T08:30+01:00"),
        ("20260305T083000", "2026-03-05T08:30+01:00"),
        ("05/03/2026 08:30 UTC+2", "2026-03-05T08:30+02:00"),
        ("25/10/2026 02:30+02:00", "2026-10-25T02:30+02:00"),
    ],
)
def test_the_lab_gives_the_zone_and_the_order_of_day_and_month(written, meant):
    [row] = read_worklist(f"id,type,sampled_at\nL-1,26,{written}".encode(), BRUSSELS)
    assert row.sampled_at.isoformat() == datetime.fromisoformat(meant).isoformat()


def test_an_american_lab_writes_the_month_first():
    lab = Lab(zone="America/New_York", locale="en-US")
    [row] = read_worklist(b"id,type,sampled_at\nL-1,26,3/5/2026 1:30 PM", lab)
    assert row.sampled_at.isoformat() == "2026-03-05T13:30:00-05:00"


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("29/03/2026 02:30", "skip this time"),
        ("25/10/2026 02:30", "show this time twice"),
        ("3/25/2026 08:30", "the day comes first"),
        ("05/03/2026", "no time of day"),
        ("30/02/2026 08:30", "not a date and time"),
        ("2026-03-05+01:00", "not a date and time"),
        ("2026-03-05T08:30+23:59:59.9", "a zone is hours and minutes"),
        ("2026-03-05T08:30+01:00:30", "a zone is hours and minutes"),
        ("2026-03-05T08:30-15:00", "at most 14 hours"),
    ],
)
def test_what_the_lab_cannot_settle_is_refused(written, cause):
    assert cause in str(refusal(f"id,type,sampled_at\nL-1,26,{written}".encode(), BRUSSELS))


@settings(derandomize=True, deadline=None, database=None)
@given(st.datetimes(datetime(2000, 1, 2), datetime(2099, 1, 1), timezones=st.just(UTC)))  # noqa: DTZ001
def test_what_the_labs_clocks_show_is_read_back_unless_they_show_it_twice(instant):
    local = instant.replace(microsecond=0).astimezone(BRUSSELS.tzinfo)
    data = f"id,type,sampled_at\nL-1,26,{local:%d/%m/%Y %H:%M:%S}".encode()
    if local.replace(fold=0).utcoffset() == local.replace(fold=1).utcoffset():
        assert read_worklist(data, BRUSSELS)[0].sampled_at == local
    else:
        assert "twice" in str(refusal(data, BRUSSELS))


def test_a_workbooks_own_dates_are_in_the_labs_zone():
    book = workbook(["id,type,Date de prélèvement,Heure de prélèvement", "L-1,26", "L-2,26"])
    book.active["C2"] = datetime.fromisoformat("2026-03-25T08:29:59.999")
    book.active["C3"], book.active["D3"] = date(2026, 3, 25), time(8, 30)
    assert [row.sampled_at for row in read_worklist(saved(book), BRUSSELS)] == [MORNING] * 2
    assert "has no zone" in str(refusal(saved(book)))


@pytest.mark.parametrize("setting", [{"zone": "Bruxelles"}, {"zone": "../x"}, {"locale": "belge"}])
def test_a_lab_that_is_nowhere_is_refused(setting):
    with pytest.raises(ValueError, match="there is no such"):
        Lab(**setting)


@pytest.mark.parametrize(
    "written",
    ["12-mars", "janv-26", "févr.-26", "3-Dec", "Sep-01", "12-mrt-26", "01/02/2026", "1.2.2026"],
)
def test_an_id_that_became_a_date_is_refused_unless_it_is_marked_as_text(written):
    assert "made a date of this" in str(refusal(f"id;type\n{written};26".encode()))
    assert read_worklist(f'id;type\n="{written}";26'.encode())[0].id == written
    assert read_worklist(saved(workbook(["id,type", [written, "26"]])))[0].id == written


@pytest.mark.parametrize("written", ["MAR-26", "26/03/7", "2026-03-05", "12-lot", "45/13/2026"])
def test_an_id_that_is_only_like_a_date_is_kept(written):
    assert read_worklist(f"id;type\n{written};26".encode())[0].id == written


def test_what_is_passed_over_is_named():
    book = workbook(["id,Remarque,,type,", "L-1,,a,26,,,beside"])
    book.create_sheet("Notes").append(["to do"])
    book.create_sheet("Old").sheet_state = "hidden"
    book.create_sheet("Empty")
    assert read_worklist(saved(book)).ignored == Ignored(
        ("Remarque", "column 3", "column 7"), ("Notes", "Old")
    )


def test_rows_above_fuller_headings_are_not_taken_for_a_title():
    error = refusal(b"id,type\nA,26\nid,type,position\nB,26,37")
    assert [flaw.row for flaw in error.flaws] == [3, 4]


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
