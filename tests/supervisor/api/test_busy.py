"""Clients at work while the arm is."""

import threading
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from supervisor.api.routes import results, samples
from supervisor.errors import StoreError


def test_a_burst_of_registrations_while_the_executor_writes_loses_nothing(lab):
    loaded = [{"id": f"run{n}", "type": "water", "position": n} for n in (1, 2, 3)]
    lab.flow(*loaded)
    lab.post("/cell/start")
    burst = [{"id": f"burst{n}", "type": "dense"} for n in range(300)]
    lab.post("/stations/densimeter/disable")  # So that the test's solver need not plan for them.
    with ThreadPoolExecutor(20) as clients:
        assert {answer.status_code for answer in clients.map(lab.flow, burst)} == {201}
    lab.run_to_the_end("run1", "run2", "run3")
    stored = lab.get("/samples", q="burst", limit=1000)["items"]
    assert sorted(sample["id"] for sample in stored) == sorted(sample["id"] for sample in burst)
    assert len(lab.get("/samples", state="done", q="run")["items"]) == 3
    assert lab.world.damage == []


def test_a_client_deep_in_the_history_delays_neither_the_arm_nor_a_registration(lab, monkeypatch):
    reading, done, find = threading.Event(), threading.Event(), samples.find_samples

    def endless(connection, **arguments):
        found = find(connection, **arguments)
        reading.set()
        done.wait(120)
        return found

    monkeypatch.setattr(samples, "find_samples", endless)
    with ThreadPoolExecutor(4) as clients:
        pages = [clients.submit(lab.get, "/samples") for _ in range(4)]
        try:
            assert reading.wait(60)
            assert lab.flow({"id": "quick", "type": "acid", "position": 9}).status_code == 201
            lab.run_to_the_end("quick")
            assert not any(page.done() for page in pages)
        finally:
            done.set()
    assert lab.sample("quick")["state"] == "done"


def test_an_export_that_fails_half_way_cannot_pass_for_whole(lab, monkeypatch):
    find = results.find_samples

    def failing(connection, search, cursor, limit):
        if cursor:
            raise StoreError("cannot read: disk I/O error")
        return find(connection, search, cursor, limit)

    lab.flow({"id": "exported", "type": "acid"})
    monkeypatch.setattr(results, "find_samples", failing)
    with pytest.raises(httpx.RemoteProtocolError):
        lab.api.get("/results.csv")
