import json
import ssl
import threading
import time
from contextlib import contextmanager
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import trustme
from standardwebhooks import Webhook, WebhookVerificationError

from supervisor.errors import InputError
from supervisor.webhooks import courier
from supervisor.webhooks.trust import trusting
from tests.supervisor.api.lab import Lab, eventually, places, refusal


class Receiver(ThreadingHTTPServer):
    """It gives the `answers` in turn, and then 204. None is no answer at all."""

    def __init__(self, *answers, tls=None):
        super().__init__(("127.0.0.1", 0), Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.retry_after = None
        self.times = []
        self.url = f"http{'s' if tls else ''}://127.0.0.1:{self.server_port}/key-1234"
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
        self.server.times.append(time.monotonic())
        self.server.requests.append((dict(self.headers), body))
        if status is None:
            self.server.closing.wait()
            return
        self.send_response(status)
        self.send_header("Location", self.server.location)
        if self.server.retry_after:
            self.send_header("Retry-After", self.server.retry_after)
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


def test_a_receiver_is_left_alone_for_as_long_as_it_asks(lab):
    with Receiver(429) as receiver, subscribed(lab, receiver):
        receiver.retry_after = "1"
        register(lab, "later on")
        eventually(lambda: receiver.samples[1:])
    assert receiver.times[1] - receiver.times[0] >= 1


@pytest.mark.parametrize(
    ("header", "seconds"),
    [
        ("120", 120),
        ("Thu, 05 Mar 2026 08:31:30 GMT", 90),
        ("Thu, 05 Mar 2020 08:31:30 GMT", 0),
        ("9" * 400, 3600),
        *((nonsense, 0) for nonsense in ("", "soon", "-5", "nan")),
    ],
)
def test_retry_after_is_seconds_or_a_date(header, seconds):
    assert courier.asked_wait(header, datetime(2026, 3, 5, 8, 30, tzinfo=UTC)) == seconds


def test_a_receiver_that_is_gone_gets_nothing_until_it_is_enabled(tmp_path):
    lab = Lab(tmp_path)
    with Receiver(410) as gone, Receiver() as other:
        with lab:
            number = lab.post("/webhooks", url=gone.url, types=["sample_registered"])["id"]
            register(lab, "refused")
            eventually(lambda: lab.get("/webhooks")["items"][0]["disabled_at"])
        with lab, subscribed(lab, other):
            register(lab, "kept")
            eventually(lambda: other.samples)
            assert gone.samples == ["refused"]
            assert "410" in lab.get("/webhooks")["items"][0]["last_error"]
            assert lab.post(f"/webhooks/{number}/enable")["disabled_at"] is None
            eventually(lambda: gone.samples == ["refused", "refused", "kept"])


def test_a_labs_own_authority_is_trusted_once_it_is_named(lab, tmp_path):
    authority, tls = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    with Receiver(tls=tls) as receiver:
        with subscribed(lab, receiver):
            register(lab, "unverified")
            error = eventually(lambda: lab.get("/webhooks")["items"][0]["last_error"])
            assert "CERTIFICATE_VERIFY_FAILED" in error
        named = Lab(tmp_path / "data", webhook_trust=trusting(tmp_path / "ca.pem"))
        with named, subscribed(named, receiver):
            register(named, "verified")
            assert eventually(lambda: receiver.samples) == ["verified"]


def test_a_file_that_holds_no_authority_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot read"):
        trusting(tmp_path / "ca.pem")
    (tmp_path / "ca.pem").write_text("nonsense")
    with pytest.raises(InputError, match="no certificate"):
        trusting(tmp_path / "ca.pem")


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
