import csv
import io
from dataclasses import replace
from datetime import datetime

import pytest

from supervisor.api.routes import results
from tests.supervisor.api.lab import refusal

FORMULA = '=HYPERLINK("x"),50%_É'


@pytest.fixture(scope="module", autouse=True)
def _a_short_day(lab):
    lab.flow({"id": "good", "type": "both", "position": 15})
    lab.run_to_the_end("good")
    densimeter = lab.supervisor.hardware.stations["densimeter"]
    measure = densimeter.run

    async def no_reading(job):
        return replace(await measure(job), density=None)

    densimeter.run = no_reading
    lab.flow({"id": "unread", "type": "dense", "position": 41})
    lab.run_to_the_end("unread")
    lab.flow({"id": "dropped", "type": "big"}, {"id": FORMULA, "type": "big", "urgency": 1})
    lab.post("/samples/dropped/cancel")


def table(lab, name, **query):
    answer = lab.api.get(f"/{name}.csv", params=query)
    assert answer.headers["content-type"] == "text/csv; charset=utf-8"
    return list(csv.DictReader(io.StringIO(answer.text)))


def ids(lab, **query):
    return [sample["id"] for sample in lab.get("/samples", **query)["items"]]


def test_json_and_csv_give_the_same_results(lab):
    found = lab.sample("good")["results"]
    assert found["density"]["valid"] and found["simulated"]
    rows = table(lab, "results", id="good")
    assert [(row["result"], row["value"], row["unit"], row["attempts"]) for row in rows] == [
        ("density", str(found["density"]["value"]), "g/cm3", "1"),
        ("pump", "pump1", "", "1"),
        ("open_time", str(found["open_seconds"]), "s", ""),
        ("lane", "7", "", ""),
    ]
    assert {(row["valid"], row["simulated"], row["state"]) for row in rows} == {
        ("true", "true", "done")
    }
    assert datetime.fromisoformat(rows[0]["ended_at"]).tzinfo


def test_a_failed_measurement_is_never_an_empty_cell(lab):
    assert lab.sample("unread")["results"]["density"] == {
        "value": None,
        "unit": "g/cm3",
        "valid": False,
    }
    rows = table(lab, "results")
    densities = [(row["value"], row["valid"]) for row in rows if row["result"] == "density"]
    assert densities[1:] == [("FAILED", "false"), ("CANCELLED", "false"), ("PENDING", "false")]
    assert all(row["value"] for row in rows)


def test_each_export_has_a_new_name(lab):
    names = {lab.api.get("/results.csv").headers["content-disposition"] for _ in range(5)}
    assert len(names) == 5


def test_a_spreadsheet_never_takes_an_id_for_a_formula(lab):
    assert table(lab, "results", state="registered")[0]["id"] == f"'{FORMULA}"


def test_trail_and_attempts_are_tables_too(lab):
    sample = lab.sample("good")
    stations = [row["station"] for row in table(lab, "trail", id="good")]
    assert stations == [visit["station"] for visit in sample["trail"]]
    assert (stations[0], stations[-1], len(stations)) == ("rack", "exit", 6)
    attempts = {(row["task"], row["outcome"]) for row in table(lab, "attempts", id="good")}
    assert attempts == {(task, "done") for task in ("uncap", "pump", "density", "recap")}


def test_an_export_is_the_same_in_pages_of_any_size(lab, monkeypatch):
    whole = table(lab, "results", order="newest")
    monkeypatch.setattr(results, "PAGE", 1)
    assert table(lab, "results", order="newest") == whole
    assert (whole[0]["state"], whole[-1]["id"]) == ("registered", "good")


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ({"q": "GOO"}, ["good"]),
        ({"q": "%_é"}, [FORMULA]),
        ({"q": "e\u0301"}, [FORMULA]),
        ({"q": "g__d"}, []),
        ({"q": "Dense"}, ["unread"]),
        ({"state": ["cancelled", "registered"]}, ["dropped", FORMULA]),
        ({"type": "big", "urgency": 2}, ["dropped"]),
        ({"urgency": 0}, ["good"]),
        ({"order": "newest", "limit": 2}, [FORMULA, "dropped"]),
        ({"cursor": None, "type": "both"}, ["good"]),
    ],
)
def test_samples_are_filtered(lab, query, expected):
    assert ids(lab, **query) == expected


def test_samples_are_filtered_by_when_they_ended(lab):
    ended = lab.sample("unread")["ended_at"]
    assert ids(lab, before=ended) == ["good"]
    assert {row["id"] for row in table(lab, "results", since=ended, type="dense")} == {"unread"}
    refusal(lab.api.get("/results.csv", params={"since": "2026-03-05T08:30"}), 422)


@pytest.mark.parametrize("order", ["oldest", "newest"])
def test_pages_hold_each_sample_once(lab, order):
    first = lab.get("/samples", order=order, limit=2)
    last = lab.get("/samples", order=order, limit=2, cursor=first["next"])
    assert [s["id"] for s in first["items"] + last["items"]] == ids(lab, order=order)
    assert last["next"] is None
