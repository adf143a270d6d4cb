"""Mistakes, reruns, lanes and changed treatments, as a client meets them."""

import pytest

from tests.supervisor.api.lab import Lab, eventually, refusal

TABLE = (
    "Code;Urg;Flacon;cool_s;density_s;Matrice;pump_s;Couloir;Fabrication;Nom du point;Libellé\n"
    "acid;0;PLT100;0;0;ACIDE;{seconds};8;Électrolyse;Bac 4;HCl concentré\n"
    "new;1;PLT100;0;360;;0;2;;;\n"
)


@pytest.fixture
def lab(tmp_path):
    with Lab(tmp_path) as lab:
        yield lab


def post(lab, path, **body):
    return lab.api.post(path, json=body or None).raise_for_status().json()


def run(lab, sample_id):
    post(lab, "/cell/start")
    eventually(lambda: lab.api.get(f"/samples/{sample_id}").json()["state"] == "done")
    return lab.api.get(f"/samples/{sample_id}").json()


def test_a_mistake_is_put_right_until_the_arm_has_had_the_bottle(lab):
    asked = {"id": "A", "type": "water", "position": 1}
    lab.flow(asked)
    assert post(lab, "/samples/A/position", position=2)["position"] == 2
    assert "unload it first" in str(
        refusal(lab.api.post("/samples/A/type", json={"type": "dense"}), 409)
    )
    assert post(lab, "/samples/A/cancel")["state"] == "cancelled"
    assert post(lab, "/samples/A/uncancel")["state"] == "loaded"
    assert post(lab, "/samples/A/unload")["state"] == "registered"
    post(lab, "/samples/A/cancel")
    assert post(lab, "/samples/A/uncancel")["state"] == "registered"
    assert post(lab, "/samples/A/type", type="dense")["volume"] == 1000
    assert post(lab, "/samples/A/offer", position=43)["load_at"] == 43
    assert lab.flow(asked).status_code == 200
    post(lab, "/samples/A/load", position=43)
    assert run(lab, "A")["results"]["density"]["valid"]
    for action in ("unload", "uncancel", "offer"):
        refusal(lab.api.post(f"/samples/A/{action}"), 409)
    assert lab.world.damage == []


def test_a_rerun_keeps_the_earlier_runs_and_takes_the_bottle_out_of_its_lane(lab):
    lab.flow({"id": "A", "type": "dense", "position": 41})
    refusal(lab.api.post("/samples/A/rerun"), 409)
    first = run(lab, "A")
    again = post(lab, "/samples/A/rerun")
    assert (again["state"], again["results"]["measurements"]) == ("registered", [])
    assert lab.api.get("/cell").json()["lanes"][2]["count"] == 0
    post(lab, "/samples/A/load", position=42)
    (earlier,) = run(lab, "A")["runs"]
    assert (earlier["results"], earlier["ended_at"]) == (first["results"], first["ended_at"])
    assert len(lab.api.get("/samples").json()["items"]) == 1
    (event,) = [e for e in lab.api.get("/events").json()["items"] if e["type"] == "sample_rerun"]
    assert sorted(event["data"]) == ["sample", "simulated", "treatment"]
    assert lab.api.get("/report").json()["done"] == 2


def test_a_lane_lists_its_bottles_until_they_are_collected(lab):
    lab.world.faults.spoil_result("densimeter")
    lab.flow(*({"id": key, "type": "dense", "position": 41 + n} for n, key in enumerate("AB")))
    run(lab, "A"), run(lab, "B")
    lane = lab.api.get("/lanes").json()["items"][2]
    assert (lane["lane"], lane["drawer"], lane["count"], lane["full"]) == (3, 1, 2, False)
    assert [bottle["valid"] for bottle in lane["bottles"]] == [False, True]
    assert post(lab, "/lanes/3/collect", samples=["A", "other"]) == {"collected": 1}
    assert [bool(s["collected_at"]) for s in lab.api.get("/samples").json()["items"]] == [
        True,
        False,
    ]
    assert [post(lab, "/lanes/3/collect")["collected"] for _ in range(2)] == [1, 0]
    assert lab.api.get("/lanes").json()["items"][2] == lane | {"count": 0, "bottles": []}
    refusal(lab.api.post("/lanes/17/collect"), 404)


def test_an_upload_first_shows_what_it_would_change_and_can_reach_waiting_samples(lab):
    def upload(seconds, **query):
        table = TABLE.format(seconds=seconds)
        return lab.api.post("/sample-types/import", content=table, params=query).json()

    lab.flow({"id": "A", "type": "acid"})
    acid, new = upload(46, preview=True)["changes"]
    assert {"field": "pump_s", "before": 460, "after": 46} in acid["fields"]
    assert (acid["waiting"], new["new"]) == (1, True)
    assert lab.api.get("/sample-types/acid").json()["pump_s"] == 460
    assert upload(480)["applied"] == 0
    assert upload(480, apply_to_waiting=True)["applied"] == 1
    assert upload(480, preview=True)["unchanged"] == 2
    for words in ("électro", "bac 4", "CONCENTRÉ"):
        (found,) = lab.api.get("/samples", params={"q": words}).json()["items"]
        assert (found["treatment"]["pump_s"], found["production_unit"]) == (480, "Électrolyse")
