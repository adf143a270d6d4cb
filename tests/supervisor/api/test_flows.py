import io
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from urllib.parse import quote

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from tests.supervisor.api.lab import places, refusal

NUMBERS = count()


def known(lab, *ids):
    return [sample["id"] for sample in lab.get("/samples", id=ids)["items"]]


def test_a_batch_resent_after_a_lost_reply_makes_no_duplicates(lab):
    batch = {"id": "R-1", "type": "big", "position": 37.0}, {"id": "R-2", "type": "acid"}
    first, again = lab.flow(*batch), lab.flow(*batch)
    assert (first.status_code, first.json()["registered"]) == (201, 2)
    assert (again.status_code, again.json()["registered"]) == (200, 0)
    assert [s["state"] for s in again.json()["samples"]] == ["loaded", "registered"]
    logged = [e for e in lab.events("sample_registered") if e["data"]["sample"].startswith("R-")]
    assert [event["actor"] for event in logged] == ["the admin"] * 2


def test_a_resend_is_known_after_the_sample_has_ended_and_in_another_zone(lab):
    sample = {"id": "Z-1", "type": "acid", "sampled_at": "2026-03-05T08:30:00+01:00"}
    lab.flow(sample)
    lab.post("/samples/Z-1/cancel")
    assert lab.flow(sample | {"sampled_at": "2026-03-05T07:30:00Z"}).status_code == 200
    assert lab.sample("Z-1")["state"] == "cancelled"


def test_a_known_id_with_other_content_is_a_conflict(lab):
    lab.flow({"id": "C-1", "type": "acid"})
    answer = lab.flow({"id": "C-2", "type": "acid"}, {"id": "C-1", "type": "water"})
    assert places(refusal(answer, 409)) == [(2, "id")]
    assert known(lab, "C-1", "C-2") == ["C-1"]


def test_one_refusal_names_every_bad_row_and_registers_nothing(lab):
    lab.flow({"id": "B-0", "type": "acid", "position": 1})
    answer = lab.flow(
        {"id": "B-1", "type": "acid"},
        {"id": "B-2", "type": "unknown"},
        {"id": "B-3", "type": "acid", "position": "2"},
        {"id": "B-4", "type": "acid", "position": 37},
        {"type": "acid"},
        {"id": "B-1", "type": "acid"},
        {"id": "B-7", "type": "acid", "position": 1},
        "B-8",
        {"id": "B-9", "type": "acid", "urgnecy": 0},
        {"id": "B-0", "type": "water"},
    )
    problem = refusal(answer, 422)
    fields = ["type", "position", "position", "id", "id", "position", None, "urgnecy", "id"]
    assert places(problem) == list(enumerate(fields, start=2))
    assert problem["errors"][2]["message"] == "a 100 ml bottle goes in positions 1 to 14"
    assert known(lab, "B-1") == []


@pytest.mark.parametrize(
    ("field", "value"),
    [
        *(("id", bad) for bad in ("", "x" * 129, "a\nb", "a\0", "\x1b[2J", "\x85", "\ud800", 7)),
        ("id", "a\u202eb"),
        *(("position", bad) for bad in (0, True, 1.5, 10**30, float("nan"))),
        ("urgency", 3),
        *(("sampled_at", bad) for bad in ("2026-03-05T08:30", 1772695800, "1772695800", "noon")),
    ],
    ids=ascii,
)
def test_a_bad_value_is_refused_by_row_and_field(lab, field, value):
    answer = lab.flow({"id": "V-1", "type": "acid", field: value})
    assert places(refusal(answer, 422)) == [(1, field)]


@pytest.mark.parametrize(
    "sample_id",
    ["26/03/7", "Échantillon n°\u00a04", "100%", "%2F", "a/load", "/", "a//../b", "é" * 128],
)
def test_an_id_is_any_printable_text(lab, sample_id):
    assert lab.flow({"id": sample_id, "type": "both"}).status_code == 201
    assert lab.sample(sample_id)["id"] == sample_id
    position = 15 + next(NUMBERS)
    loaded = lab.post(f"/samples/{quote(sample_id, safe='')}/load", position=position)
    assert (loaded["id"], loaded["position"]) == (sample_id, position)


@settings(derandomize=True, deadline=None, max_examples=25, database=None)
@given(st.text(st.characters(categories="LMNPS"), min_size=1, max_size=127))
def test_an_id_comes_back_as_it_was_sent(lab, text):
    sample_id = f"~{text}"
    lab.flow({"id": sample_id, "type": "acid"}).raise_for_status()
    assert lab.sample(sample_id)["id"] == sample_id
    assert sample_id in [s["id"] for s in lab.get("/samples", q=sample_id)["items"]]
    assert lab.post(f"/samples/{quote(sample_id, safe='')}/cancel")["id"] == sample_id


def test_a_line_end_after_an_id_does_not_name_that_sample(lab):
    lab.flow({"id": "N-1", "type": "acid"})
    refusal(lab.api.get("/samples/N-1%0A"), 404)


def test_loading_says_what_is_wrong(lab):
    lab.flow({"id": "L-1", "type": "dense"}, {"id": "L-2", "type": "dense", "position": 41})
    refusal(lab.api.post("/samples/L-1/load", json={"position": 1}), 422)
    refusal(lab.api.post("/samples/L-1/load", json={"position": 41}), 409)
    refusal(lab.api.post("/samples/L-0/load", json={"position": 42}), 404)
    for _ in range(2):
        assert lab.post("/samples/L-1/load", position=42)["state"] == "loaded"


def test_of_clients_that_race_one_wins(lab):
    with ThreadPoolExecutor(12) as clients:
        same = clients.map(lab.flow, [{"id": "race", "type": "acid"}] * 12)
        assert sorted(answer.status_code for answer in same) == [200] * 11 + [201]
        rivals = [{"id": f"rival{n}", "type": "big", "position": 38} for n in range(12)]
        one_position = clients.map(lab.flow, rivals)
        assert sorted(answer.status_code for answer in one_position) == [201] + [422] * 11
    assert len(lab.get("/samples", q="rival")["items"]) == 1


def test_a_worklist_and_the_same_flow_in_json_are_one(lab):
    worklist = "Tournée 2\r\n\r\nÉchantillon;Code;Urgence\r\nW-é;acid;2\r\n".encode("cp1252")
    assert lab.api.post("/flows", content=worklist).status_code == 201
    assert lab.flow({"id": "W-é", "type": "acid", "urgency": 2}).status_code == 200


def test_a_workbook_is_a_worklist_too(lab):
    book, saved = Workbook(), io.BytesIO()
    for row in (("id", "type", "position"), ("X-1", "acid", 5)):
        book.active.append(row)
    book.save(saved)
    headers = {"Content-Type": "application/octet-stream"}
    assert lab.api.post("/flows", content=saved.getvalue(), headers=headers).status_code == 201
    assert lab.sample("X-1")["position"] == 5


def test_a_worklist_is_refused_for_form_and_content_at_once(lab):
    worklist = "id,type,position\nT-1,acid,\nT-2,acid,six\nT-3,unknown,\nT-1,acid,\nT-5,acid,40\n"
    problem = refusal(lab.api.post("/flows", content=worklist), 422)
    assert places(problem) == [(3, "position"), (4, "type"), (5, "id"), (6, "position")]
    assert [flaw["value"] for flaw in problem["errors"]] == ["six", "unknown", "T-1", "40"]
    assert known(lab, "T-1") == []


def test_json_that_is_sent_as_a_form_is_still_json(lab):
    body = '{"samples": [{"id": "F-1", "type": "acid"}]}'
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    assert lab.api.post("/flows", content=body, headers=form).status_code == 201


@pytest.mark.parametrize("body", ["", "{", "[]", "null", '{"samples": []}', '{"\\ud800": 1}'])
def test_what_is_no_flow_is_refused(lab, body):
    refusal(lab.api.post("/flows", content=body, headers={"Content-Type": "application/json"}), 422)
