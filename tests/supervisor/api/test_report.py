"""The report's route, and the workbook."""

import io
from datetime import datetime, timedelta

import openpyxl
import pytest

from supervisor.cell.file import sicp
from tests.supervisor.api.lab import Lab, places, refusal
from tests.supervisor.files.test_worklists import BRUSSELS

TEXTS = ["=1+1", "007", "+32", "12-mars", "http://x.example", "<r>a&b</r>", "É_x0041_"]


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    with Lab(tmp_path_factory.mktemp("lab"), sicp().model_copy(update={"lab": BRUSSELS})) as lab:
        lab.flow({"id": "D", "type": "dense", "position": 41, "sampled_at": "2026-07-05T06:30Z"})
        lab.run_to_the_end("D")
        lab.flow(*({"id": text, "type": "acid"} for text in TEXTS))
        yield lab


def times(lab):
    sample = lab.sample("D")
    return [datetime.fromisoformat(sample[key]) for key in ("registered_at", "ended_at")]


def sheets(lab, **query):
    answer = lab.api.get("/results.xlsx", params=query).raise_for_status()
    assert answer.headers["content-disposition"].endswith('.xlsx"')
    book = openpyxl.load_workbook(io.BytesIO(answer.content))
    return {
        sheet.title: [
            {heading.value: entry for heading, entry in zip(sheet[1], row, strict=True)}
            for row in sheet.iter_rows(2)
        ]
        for sheet in book
    }


def test_a_report_is_of_the_labs_days(lab):
    registered, ended = times(lab)
    day = ended.astimezone(BRUSSELS.tzinfo).date()
    report = lab.get("/report", since=str(day), before=str(day + timedelta(1)))
    assert (report["done"], report["failed"], report["late"]) == (1, 0, 0)
    assert report["turnaround_mean"] == pytest.approx(
        (ended - registered).total_seconds(), abs=0.01
    )
    assert report["since"].startswith(f"{day}T00:00:00+0") and report["days"][0]["day"] == str(day)
    assert lab.get("/report", since=ended.isoformat())["done"] == 1
    empty = lab.get("/report", since="0001-01-01", before=ended.isoformat())
    assert (empty["done"], empty["turnaround_mean"], empty["bottleneck"]) == (0, None, None)


@pytest.mark.parametrize(
    "query", ["before=soon", "before=2026-10-25T02:30", "since=2026-03-05&before=2026-03-04"]
)
def test_a_period_that_is_none_is_refused(lab, query):
    assert places(refusal(lab.api.get(f"/report?{query}"), 422)) == [(None, "before")]


def test_the_workbook_has_real_numbers_and_dates_in_the_labs_zone(lab):
    registered, ended = times(lab)
    found = sheets(lab, state="done")
    [sample], density = found["samples"], found["results"][0]
    assert density["value"].value == lab.sample("D")["results"]["density"]["value"]
    assert density["valid"].value is True
    for row in (sample, density):
        assert row["sampled_at"].value.isoformat() == "2026-07-05T08:30:00"
        assert row["urgency"].value == 1
        assert row["turnaround_s"].value == round((ended - registered).total_seconds(), 1)


def test_users_text_stays_text_in_the_workbook(lab):
    ids = [row["id"] for row in sheets(lab, state="registered")["samples"]]
    assert [openpyxl.utils.escape.unescape(entry.value) for entry in ids] == TEXTS
    assert {(entry.data_type, entry.hyperlink) for entry in ids} == {("s", None)}


def test_more_rows_than_a_sheet_holds_are_refused(lab, monkeypatch):
    monkeypatch.setattr("supervisor.api.views.result_workbook.MOST_ROWS", 5)
    assert "ask for less" in refusal(lab.api.get("/results.xlsx"), 422)["detail"]


def test_each_run_counts_for_its_production_unit_and_an_undone_cancellation_does_not(tmp_path):
    with Lab(tmp_path) as lab:
        salt = lab.get("/sample-types/dense") | {"production_unit": "Salt"}
        lab.api.put("/sample-types/dense", json=salt).raise_for_status()
        lab.flow({"id": "A", "type": "dense", "position": 41})
        lab.post("/samples/A/cancel")
        assert lab.get("/report")["cancelled"] == 1
        lab.post("/samples/A/uncancel")
        assert lab.get("/report")["cancelled"] == 0
        lab.run_to_the_end("A")
        lab.post("/samples/A/rerun")
        lab.post("/samples/A/cancel")
        [unit] = lab.get("/report")["by_production_unit"]
        assert (unit["production_unit"], unit["done"], unit["cancelled"]) == ("Salt", 1, 1)
        assert sheets(lab)["samples"][0]["production_unit"].value == "Salt"
