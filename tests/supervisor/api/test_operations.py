import logging

from prometheus_client.parser import text_string_to_metric_families

from supervisor.errors import StoreError
from tests.supervisor.api.lab import eventually, refusal


def metrics(lab):
    families = text_string_to_metric_families(lab.api.get(f"{lab.address}/metrics").text)
    return {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}


def test_health_and_readiness_are_open_and_metrics_are_not(lab):
    with lab.client() as stranger:
        for path in ("/healthz", "/readyz"):
            assert stranger.get(lab.address + path).json() == {"status": "ok"}
            assert stranger.head(lab.address + path).status_code == 200
        refusal(stranger.get(f"{lab.address}/metrics"), 401)


def test_metrics_follow_the_cell_and_name_no_sample(lab):
    lab.flow({"id": "private-1", "type": "acid"}, {"id": "private-2", "type": "acid"})
    lab.post("/samples/private-1/cancel")
    lab.post("/stations/pump2/disable")
    found = metrics(lab)
    assert found["a465_cell_state", "paused"] == 1
    assert found["a465_samples", "registered"] == 1
    assert found["a465_samples_ended_total", "cancelled"] == 1
    assert (found["a465_station_up", "pump2"], found["a465_station_up", "pump5"]) == (0, 1)
    assert found["a465_http_requests_total", "POST", "/samples/{id}/cancel", "200"] == 1
    assert "private" not in str(found)


def test_every_error_is_a_problem_document(lab):
    refusal(lab.api.get("/nothing"), 404)
    refusal(lab.api.get(f"{lab.address}/no/thing"), 404)
    refusal(lab.api.post("/cell/resolve", json={"found": "source"}), 409)
    refusal(lab.api.post("/cell/resolve", data={"found": "source"}), 415)
    wrong_method = lab.api.put("/tokens")
    refusal(wrong_method, 405)
    assert wrong_method.headers["allow"] == "GET, POST"


def test_a_fault_of_ours_is_a_problem_document_that_gives_nothing_away(lab, monkeypatch, caplog):
    monkeypatch.setattr(lab.supervisor, "find", lambda _: 1 / 0)
    answer = lab.api.get("/samples/any")
    assert "ZeroDivision" not in str(refusal(answer, 500))
    assert "ZeroDivisionError" in caplog.text
    assert lab.get("/cell")["state"] == "paused"


def test_a_store_that_cannot_be_written_is_not_ready(lab, monkeypatch):
    async def full(_):
        raise StoreError("cannot write: database or disk is full")

    with monkeypatch.context() as patch:
        patch.setattr(lab.supervisor.database, "write", full)
        assert "full" in refusal(lab.flow({"id": "late", "type": "acid"}), 503)["detail"]
        refusal(lab.api.get(f"{lab.address}/readyz"), 503)
    assert lab.flow({"id": "late", "type": "acid"}).status_code == 201
    assert lab.api.get(f"{lab.address}/readyz").status_code == 200


def test_a_change_is_logged_with_who_made_it(lab, caplog):
    caplog.set_level(logging.INFO, "supervisor")
    lab.post("/stations/pump3/disable", reason="new tubing")
    logged = {record.msg: record.fields for record in caplog.records if hasattr(record, "fields")}
    assert logged["request"]["actor"] == logged["station_disabled"]["actor"] == "the admin"


def test_the_plan_has_each_move_of_a_loaded_sample(lab):
    lab.flow({"id": "planned", "type": "dense", "position": 41})
    moves = eventually(lambda: [m for m in lab.get("/plan")["moves"] if m["sample"] == "planned"])
    assert [move["to"] for move in moves] == ["decap2", "densimeter", "decap2", "exit"]


def test_answers_are_not_cached_or_sniffed(lab):
    for answer in (lab.api.get("/cell"), lab.api.get("/cell", headers={"Authorization": ""})):
        assert answer.headers["cache-control"] == "no-store"
        assert answer.headers["x-content-type-options"] == "nosniff"
