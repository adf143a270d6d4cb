"""Files that are easily misread, sent as a lab would send them. All were written by a script."""

import asyncio

import pytest

from supervisor.cell.file import sicp
from supervisor.examples import EXAMPLES
from supervisor.state.sample import Registration
from tests.supervisor.api.lab import Lab, places, refusal
from tests.supervisor.files.tables import DATA
from tests.supervisor.files.test_worklists import BRUSSELS

PLAIN = (DATA / "uploads/plain.csv").read_bytes()


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    cell = sicp().model_copy(update={"lab": BRUSSELS})
    with Lab(tmp_path_factory.mktemp("lab"), cell) as lab:
        lab.api.post("/sample-types/import", content=(EXAMPLES / "nine.csv").read_bytes())
        yield lab


def send(lab, name, route="/flows"):
    return lab.api.post(route, content=(DATA / "uploads" / name).read_bytes())


def ids(answer):
    return [sample["id"] for sample in answer.raise_for_status().json()["samples"]]


@pytest.mark.parametrize(
    ("name", "seen"),
    [
        ("id-formats.xlsx", ["E-00412", "2026-013", "2026.10", "00077", "123456789012"]),
        ("id-carriage-return.xlsx", ["CR-1"]),
        ("strict.xlsx", ["S-1"]),
    ],
)
def test_ids_are_registered_as_they_are_seen(lab, name, seen):
    assert ids(send(lab, name)) == seen


def test_times_are_the_labs_in_a_table_and_in_json(lab):
    assert ids(send(lab, "local-time.csv")) == ["T-1", "T-2"]
    assert lab.sample("T-1")["sampled_at"] == "2026-03-25T08:30:00+01:00"
    for same in ("2026-03-05T08:30", "2026-03-05T07:30Z"):
        assert lab.flow({"id": "T-2", "type": "26", "sampled_at": same}).status_code == 200


def test_a_heading_may_be_on_two_lines(lab):
    answer = send(lab, "table-cr.xlsx", "/sample-types/import").json()
    assert (answer["imported"], answer["ignored_columns"], answer["ignored_sheets"]) == (1, [], [])


def test_the_labs_words_for_urgency_and_position_are_known(lab):
    assert send(lab, "priorite.csv").json()["ignored_columns"] == []
    assert (lab.sample("P-1")["urgency"], lab.sample("P-1")["position"]) == (2, 39)


def test_each_upload_names_the_columns_that_it_passed_over(lab):
    for status in (201, 200):
        answer = lab.api.post("/flows", content="id,Client,type\nI-1,Dupont,26\n")
        assert (answer.status_code, answer.json()["ignored_columns"]) == (status, ["Client"])
    assert lab.flow({"id": "I-1", "type": "26"}).json()["ignored_columns"] == []
    table = "".join(
        f"Note,{line}" for line in lab.api.get("/sample-types.csv").text.splitlines(True)
    )
    assert lab.api.post("/sample-types/import", content=table).json()["ignored_columns"] == ["Note"]


def test_a_type_with_decimals_is_the_type_without_unless_it_exists(lab):
    send(lab, "type-with-point.csv")
    lab.api.put("/sample-types/26.00", json=lab.get("/sample-types/26") | {"code": ""})
    lab.api.post("/flows", content="id;type\nW-2;26.00\nW-3;26,0\n")
    assert [lab.sample(f"W-{n}")["type"] for n in (1, 2, 3)] == ["26", "26.00", "26"]


@pytest.mark.parametrize(
    ("name", "bad"),
    [
        ("id-became-date.csv", [(row, "Échantillon") for row in (2, 3, 4)]),
        ("blank-id.json", [(1, "id")]),
        ("odd-zone.csv", [(2, "sampled_at")]),
    ],
)
def test_a_damaged_value_is_refused(lab, name, bad):
    assert places(refusal(send(lab, name), 422)) == bad


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("  K-1\u00a0", "K-1"),
        ("K\u00a02", "K\u00a02"),
        *((bad, None) for bad in ("\u00a0", "\u200b", "K\u200b3", "K\u00ad4", "\u200d", "K\t5")),
    ],
    ids=ascii,
)
def test_ids_have_one_rule_in_json_and_in_tables(lab, written, meant):
    as_table = lab.api.post("/flows", content=f"id,type\n{written},26\n")
    for answer in (as_table, lab.flow({"id": written, "type": "26"})):
        assert ids(answer) == [meant] if meant else refusal(answer, 422)


@pytest.mark.parametrize(("padded", "key"), [("PAD   ", "PAD"), ("\u00a0GAP", "GAP")])
def test_a_client_that_pads_its_ids_finds_them_again(lab, padded, key):
    lab.flow({"id": padded, "type": "26"})
    found = lab.api.get("/samples", params={"id": padded}).json()["items"]
    assert [sample["id"] for sample in found] == [key]
    assert lab.post(f"/samples/{padded}/cancel")["id"] == key


def test_an_id_that_the_first_release_stored_with_blanks_is_not_registered_twice(lab):
    stored = lab.supervisor.register({1: Registration("OLD ", "26")}, "lims")
    asyncio.run_coroutine_threadsafe(stored, lab._loop).result()
    assert lab.flow({"id": "OLD ", "type": "26"}).status_code == 200
    assert lab.sample("OLD ")["id"] == "OLD "
    assert [sample["id"] for sample in lab.get("/samples?id=OLD%20")["items"]] == ["OLD "]


def test_a_refusal_names_what_was_really_sent(lab):
    assert "a web page (HTML)" in refusal(send(lab, "web-page.xls"), 422)["detail"]
    detail = refusal(lab.api.post("/flows", content=b"".join(PLAIN.splitlines())), 422)["detail"]
    assert "line ends" in detail and "--data-binary" in detail and "missing" not in detail


def test_a_file_may_come_in_a_form(lab):
    def form(route="/flows", **files):
        return lab.api.post(route, files=files)

    assert ids(form(file=PLAIN)) == ids(form(field=(None, PLAIN))) == ["C-1", "C-2"]
    assert ids(form(file=(DATA / "uploads/strict.xlsx").read_bytes())) == ["S-1"]
    assert ids(form(file=b'\xef\xbb\xbf{"samples": [{"id": "C-1", "type": "26"}]}')) == ["C-1"]
    table = (EXAMPLES / "nine.csv").read_bytes()
    assert form("/sample-types/import", file=table).json()["imported"] == 9
    assert "more than one part" in refusal(form(one=PLAIN, other=PLAIN), 422)["detail"]
    cut = {
        "content": b"--b\r\nnonsense",
        "headers": {"Content-Type": "multipart/form-data; boundary=b"},
    }
    assert "damaged" in refusal(lab.api.post("/flows", **cut), 422)["detail"]
