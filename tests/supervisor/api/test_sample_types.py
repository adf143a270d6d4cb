from supervisor.cell.file import sicp
from supervisor.examples import EXAMPLES
from supervisor.files.treatments import read_treatments
from tests.supervisor.api.lab import places, refusal

BRINE = {"urgency": 1, "bottle": "PLT500", "matrix": "SAUMURE", "pump_s": 600, "lane": 4}


def save(lab, code, **changes):
    return lab.api.put(f"/sample-types/{code}", json=BRINE | changes)


def test_a_table_is_imported_listed_and_exported_unchanged(lab):
    table = (EXAMPLES / "monday.csv").read_bytes()
    assert lab.api.post("/sample-types/import", content=table).json()["imported"] == 56
    exported = read_treatments(lab.api.get("/sample-types.csv").content, sicp())
    assert set(read_treatments(table, sicp())) <= set(exported)
    codes, cursor = [], ""
    while cursor is not None:
        page = lab.get("/sample-types", limit=10, cursor=cursor)
        codes, cursor = codes + [t["code"] for t in page["items"] if not t["retired"]], page["next"]
    assert codes == [treatment.code for treatment in exported]


def test_a_table_with_a_bad_row_changes_nothing(lab):
    table = "code,urgency,bottle,cool_s,density_s,matrix,pump_s,lane\n"
    table += "new,0,PLT100,0,360,,0,1\nbad,0,PLT100,0,360,,0,17\n"
    problem = refusal(lab.api.post("/sample-types/import", content=table), 422)
    assert places(problem) == [(3, "lane")]
    refusal(lab.api.get("/sample-types/new"), 404)


def test_an_edit_leaves_registered_samples_as_they_were(lab):
    save(lab, "a%2Fb").raise_for_status()
    lab.flow({"id": "before", "type": "a/b"})
    lab.api.put("/sample-types/a%2Fb", json=lab.get("/sample-types/a%2Fb") | {"lane": 9})
    lab.flow({"id": "after", "type": "a/b"})
    assert [lab.sample(name)["treatment"]["lane"] for name in ("before", "after")] == [4, 9]


def test_a_type_that_the_cell_cannot_carry_out_is_refused(lab):
    problem = refusal(save(lab, "odd", matrix="LAVA", lane=17), 422)
    assert places(problem) == [(None, "matrix"), (None, "lane")]
    assert places(refusal(save(lab, "odd", lane=True), 422)) == [(None, "lane")]
    other = lab.api.put("/sample-types/odd", json=BRINE | {"code": "even"})
    assert places(refusal(other, 422)) == [(None, "code")]


def test_a_retired_type_takes_no_new_sample_until_it_is_saved_again(lab):
    save(lab, "old")
    lab.flow({"id": "last", "type": "old"})
    for _ in range(2):
        assert lab.api.delete("/sample-types/old").json()["retired"]
    assert [(e["actor"], e["data"]) for e in lab.events("type_retired")] == [
        ("the admin", {"code": "old"})
    ]
    assert lab.flow({"id": "last", "type": "old"}).status_code == 200
    refusal(lab.flow({"id": "late", "type": "old"}), 422)
    assert "\r\nold," not in lab.api.get("/sample-types.csv").text
    save(lab, "old")
    assert lab.flow({"id": "late", "type": "old"}).status_code == 201
