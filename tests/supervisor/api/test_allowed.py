"""The API follows the table of allowed actions, and publishes it."""

import pytest

from supervisor.api.app import PREFIX, routes_only
from supervisor.state.allowed import CELL, SAMPLE, STATION
from supervisor.store.backup import back_up
from supervisor.store.folder import FILE_NAME
from supervisor.store.restore import restore
from tests.supervisor.api.lab import Lab, eventually, refusal

BODIES = {
    "resolve": {"found": "source"},
    "verify": {"as_listed": True},
    "load": {"position": 2},
    "position": {"position": 3},
    "type": {"type": "water"},
    "urgency": {"urgency": 2},
}


@pytest.mark.parametrize(
    ("place", "rules"), [("cell", CELL), ("stations/{station}", STATION), ("samples/{id}", SAMPLE)]
)
def test_the_table_has_a_row_for_each_action_that_changes_the_state(place, rules):
    start = f"{PREFIX}/{place}/"
    routes = {
        p.removeprefix(start) for p in routes_only().openapi()["paths"] if p.startswith(start)
    }
    assert routes - {"offer"} == rules.keys()


def assert_the_others_change_nothing(lab, path, allows, rules):
    assert set(allows) <= rules.keys()
    asked = lambda: [e for e in lab.events() if e["actor"] == "the admin"]  # noqa: E731
    before = asked()
    for action in rules.keys() - set(allows):
        answer = lab.api.post(f"{path}/{action}", json=BODIES.get(action))
        assert answer.status_code in (200, 409), (action, answer.text)
    assert asked() == before


def assert_only_what_is_published_is_done(lab, sample_allows):
    cell = lab.get("/cell")
    assert_the_others_change_nothing(lab, "/cell", cell["allows"], CELL)
    (pump,) = [station for station in cell["stations"] if station["name"] == "pump1"]
    assert_the_others_change_nothing(lab, "/stations/pump1", pump["allows"], STATION)
    assert set(lab.sample("a")["allows"]) == set(sample_allows.split())
    assert_the_others_change_nothing(lab, "/samples/a", sample_allows.split(), SAMPLE)


def test_each_state_of_a_sample_allows_what_it_publishes_and_no_more(tmp_path):
    with Lab(tmp_path) as lab:
        lab.flow({"id": "a", "type": "acid"})
        assert_only_what_is_published_is_done(lab, "load type urgency cancel")
        lab.post("/samples/a/load", position=1)
        assert_only_what_is_published_is_done(lab, "unload position type urgency cancel remove")
        lab.world.faults.fail_job("pump1")
        lab.post("/cell/start")
        eventually(
            lambda: "retry" in lab.sample("a")["allows"] and lab.sample("a")["task"] == "pump"
        )
        assert_only_what_is_published_is_done(lab, "urgency cancel remove retry task-finished fail")
        refusal(lab.api.post("/samples/a/task-finished", json={"value": 1.2}), 422)
        lab.post("/samples/a/task-finished")
        eventually(lambda: lab.sample("a")["state"] == "done")
        lab.post("/cell/wind-down")
        eventually(lambda: lab.get("/cell")["state"] == "paused")
        assert_only_what_is_published_is_done(lab, "rerun")


def test_a_restored_cell_needs_an_operator_and_a_lock_is_its_holders(tmp_path):
    with Lab(tmp_path) as lab:
        lab.flow({"id": "a", "type": "acid", "position": 1})
    restore(back_up(tmp_path / FILE_NAME, tmp_path / "backups"), tmp_path)
    with lab, lab.client("operator") as operator, lab.client("lims") as lims:
        cell = lab.get("/cell")
        assert (cell["state"], cell["interrupted"]) == ("needs_operator", None)
        assert set(cell["allows"]) == {"halt", "verify", "lock"}
        refusal(operator.post("/cell/start"), 409)
        refusal(lims.post("/cell/verify", json={"as_listed": True}), 403)
        refusal(operator.post("/cell/verify", json={"as_listed": False}), 422)
        assert operator.post("/cell/verify", json={"as_listed": True}).json()["state"] == "paused"
        assert lab.post("/cell/lock", holder="Service")["lock"]["holder"] == "Service"
        assert "Service" in refusal(operator.post("/cell/unlock"), 409)["detail"]
        refusal(operator.post("/cell/start"), 409)
        lab.post("/cell/unlock")
        assert operator.post("/cell/lock").json()["lock"]["holder"] == "the operator"
        assert "start" in lab.post("/cell/unlock")["allows"]
        lab.run_to_the_end("a")
