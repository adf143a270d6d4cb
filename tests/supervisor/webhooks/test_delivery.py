import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from standardwebhooks import Webhook, WebhookVerificationError

from supervisor.webhooks import courier
from tests.supervisor.api.lab import Lab, eventually, places, refusal


class Receiver(ThreadingHTTPServer):
    """It gives the `answers` in turn, and then 204. None is no answer at all."""

    def __init__(self, *answers):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/key-1234"
        self.answers = list(answers)
        self.requests = []
        self.location = self.url
        self.closing = threading.Event()
        threading.Thread(target=self.serve_forever, args=[0.01]).start()

    def __exit__(self, *_):
        self.closing.set()
        self.shutdown()
        self.server_close()

    @property
    def samples(self):
        return [json.loads(body)["data"]["sample"] for _, body in self.requests]


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        status = self.server.answers.pop(0) if self.server.answers else 204
        self.server.requests.append((dict(self.headers), body))
        if status is None:
            self.server.closing.wait()
            return
        self.send_response(status)
        self.send_header("Location", self.server.location)
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    with Lab(tmp_path_factory.mktemp("lab")) as lab:
        yield lab


@pytest.fixture(autouse=True)
def _quick_retries(monkeypatch):
    monkeypatch.setattr(courier, "FIRST_RETRY", 0.01)


@contextmanager
def subscribed(lab, receiver, types=("sample_registered",), **more):
    webhook = lab.post("/webhooks", url=receiver.url, types=types, **more)
    try:
        yield webhook
    finally:
        lab.api.delete(f"/webhooks/{webhook['id']}")


def register(lab, *ids):
    lab.flow(*({"id": sample_id, "type": "acid"} for sample_id in ids)).raise_for_status()


def test_every_event_arrives_in_order_and_signed(lab):
    register(lab, "é/1")
    with Receiver() as receiver, subscribed(lab, receiver, types=[], after=0) as webhook:
        logged = lab.events()
        eventually(lambda: len(receiver.requests) >= len(logged))
    verified = [Webhook(webhook["secret"]).verify(body, head) for head, body in receiver.requests]
    assert verified[: len(logged)] == [event | {"timestamp": event["at"]} for event in logged]
    headers, body = receiver.requests[0]
    with pytest.raises(WebhookVerificationError):
        Webhook(webhook["secret"]).verify(body + b" ", headers)


def test_an_event_is_repeated_until_it_is_taken_and_the_next_waits(lab):
    with Receiver(500, 404) as receiver, subscribed(lab, receiver):
        register(lab, "first", "second")
        eventually(lambda: "second" in receiver.samples)
    assert receiver.samples == ["first", "first", "first", "second"]
    assert len({headers["webhook-id"] for headers, _ in receiver.requests}) == 2


def test_a_receiver_that_does_not_answer_is_tried_again(lab, monkeypatch):
    monkeypatch.setattr(courier, "ANSWER_SECONDS", 0.2)
    with Receiver(None) as receiver, subscribed(lab, receiver):
        register(lab, "patient")
        assert eventually(lambda: receiver.samples[1:])[0] == "patient"


def test_neither_a_redirect_nor_a_proxy_is_followed(lab, monkeypatch):
    with Receiver(307) as receiver, Receiver() as elsewhere:
        receiver.location = elsewhere.url
        for variable in ("HTTP_PROXY", "http_proxy", "ALL_PROXY"):
            monkeypatch.setenv(variable, elsewhere.url)
        with subscribed(lab, receiver):
            register(lab, "direct")
            eventually(lambda: receiver.samples == ["direct"] * 2)
    assert elsewhere.requests == []


def test_a_dead_receiver_holds_up_neither_the_cell_nor_another(lab, monkeypatch):
    monkeypatch.setattr(courier, "ANSWER_SECONDS", 600)
    with Receiver(None) as dead, Receiver() as alive:
        with subscribed(lab, dead), subscribed(lab, alive, types=["sample_ended"]):
            lab.flow({"id": "through", "type": "acid", "position": 1})
            eventually(lambda: dead.requests)
            lab.run_to_the_end("through")
            assert eventually(lambda: alive.samples) == ["through"]
        assert len(dead.requests) == 1


def test_delivery_goes_on_where_it_was_after_a_restart(tmp_path):
    lab = Lab(tmp_path)
    with Receiver(204, *[503] * 10_000) as receiver:
        with lab:
            secret = lab.post("/webhooks", url=receiver.url, types=["sample_registered"])["secret"]
            register(lab, "taken", "refused", "behind")
            (failing,) = eventually(
                lambda: [w for w in lab.get("/webhooks")["items"] if w["failures"]]
            )
            assert failing["last_error"] == "the receiver answered 503"
        receiver.answers.clear()
        with lab:
            eventually(lambda: "behind" in receiver.samples)
    assert receiver.samples == ["taken", *["refused"] * (len(receiver.samples) - 2), "behind"]
    headers, body = receiver.requests[-1]
    assert Webhook(secret).verify(body, headers)["data"]["sample"] == "behind"


def test_a_removed_webhook_gets_nothing_and_its_secrets_are_never_shown(lab):
    with Receiver() as gone, Receiver() as kept, subscribed(lab, kept):
        with subscribed(lab, gone) as webhook:
            assert webhook["secret"] not in lab.api.get("/webhooks").text
        register(lab, "later")
        eventually(lambda: kept.samples)
    assert gone.requests == []
    assert "key-1234" not in str(lab.events("webhook_added"))
    refusal(lab.api.delete(f"/webhooks/{webhook['id']}"), 404)


def test_a_bad_webhook_is_refused(lab):
    with Receiver() as receiver:
        for body, field in [
            ({"url": "no address"}, "url"),
            ({"url": receiver.url.replace("http", "ftp")}, "url"),
            ({"url": receiver.url.replace("//", "//name:word@")}, "url"),
            ({"url": receiver.url, "types": ["sample_done"]}, "types.0"),
        ]:
            assert places(refusal(lab.api.post("/webhooks", json=body), 422)) == [(None, field)]
