import json
from contextlib import ExitStack, contextmanager
from itertools import islice

from supervisor.api.routes import events as routes
from tests.supervisor.api.lab import Lab, eventually, refusal


@contextmanager
def stream(client, **request):
    with client.stream("GET", "/events/stream", **request) as answer:
        assert answer.headers["content-type"].startswith("text/event-stream")
        lines = answer.iter_lines()
        assert next(lines) == ": open"
        yield lines


def events_of(lines):
    for line in lines:
        if line.startswith("id: ") and (data := next(lines)):
            event = json.loads(data.removeprefix("data: "))
            assert line == f"id: {event['id']}"
            yield event


def test_pages_hold_each_event_once_in_order(lab):
    found, after = [], 0
    while after is not None:
        page = lab.get("/events", after=after, limit=2)
        found, after = found + page["items"], page["next"]
    assert [event["id"] for event in found] == list(range(1, len(found) + 1))
    assert found == lab.events()[: len(found)]


def test_a_stream_starts_now_unless_it_is_told_where(lab):
    past = lab.events()
    with stream(lab.api) as lines:
        lab.flow({"id": "line\u00a0é", "type": "acid"})
        event = next(e for e in events_of(lines) if e["type"] == "sample_registered")
        assert event["id"] > past[-1]["id"]
        assert event["data"]["sample"] == "line\u00a0é"
    with stream(lab.api, params={"after": 0}) as lines:
        assert list(islice(events_of(lines), len(past))) == past
    with stream(lab.api, params={"after": 0}, headers={"Last-Event-ID": "3"}) as lines:
        assert next(events_of(lines))["id"] == 4


def test_a_client_that_saw_no_event_loses_none_when_it_reconnects(lab):
    with stream(lab.api) as lines:
        given = next(lines).removeprefix("id: ")
    lab.flow({"id": "meanwhile", "type": "acid"})
    with stream(lab.api, headers={"Last-Event-ID": given}) as lines:
        event = next(e for e in events_of(lines) if e["type"] == "sample_registered")
    assert event["data"]["sample"] == "meanwhile"


def test_a_quiet_stream_has_a_heartbeat_and_ends_with_its_token(lab, monkeypatch):
    monkeypatch.setattr(routes, "HEARTBEAT_SECONDS", 0)
    monkeypatch.setattr("supervisor.store.feed.LOOK_SECONDS", 0.01)
    made = lab.post("/tokens", name="screen", role="viewer")
    with lab.client(token=made["token"]) as screen, stream(screen) as lines:
        assert ": alive" in lines
        lab.api.delete(f"/tokens/{made['id']}")
        lab.flow({"id": "unseen", "type": "acid"})
        assert "unseen" not in "".join(lines)


def test_streams_are_bounded_and_a_closed_one_frees_its_place(lab, monkeypatch):
    def status():
        with lab.api.stream("GET", "/events/stream") as answer:
            return answer.status_code

    monkeypatch.setattr(routes, "STREAMS", 1)
    with ExitStack() as held:

        def opened():
            return held.enter_context(lab.api.stream("GET", "/events/stream")).status_code == 200

        eventually(opened)
        refusal(lab.api.get("/events/stream"), 429)
    eventually(lambda: status() == 200)


def test_a_stream_ends_cleanly_when_the_supervisor_stops(tmp_path):
    with ExitStack() as held:
        with Lab(tmp_path) as lab:
            lines = held.enter_context(stream(held.enter_context(lab.client("viewer"))))
        assert list(events_of(lines)) == []
