"""Through Apprise, to a mail server and an HTTP receiver on loopback."""

import asyncio
import io
import json
import logging
import socket
from contextlib import contextmanager
from email import message_from_bytes, policy

import pytest
from aiosmtpd.controller import Controller

from supervisor.cli.main import main
from supervisor.notifications import notifier, outbox
from supervisor.notifications.addresses import Message, read_addresses
from supervisor.state.cell_events import AlarmRaised
from tests.supervisor.api.lab import Lab, eventually
from tests.supervisor.api.test_operations import metrics
from tests.supervisor.webhooks.test_delivery import Receiver

MARKUP = "<b>x</b> *y* {0} @everyone"


class Mailbox:
    def __init__(self, refuses):
        self.refuses, self.mails = refuses, []

    async def handle_DATA(self, _server, _session, envelope):
        if self.refuses:
            self.refuses -= 1
            return "451 Try again later"
        self.mails.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"


class MailServer(Controller):
    def _trigger_server(self):
        """On the port that the system has chosen."""
        self.port = self.server.sockets[0].getsockname()[1]
        super()._trigger_server()


@contextmanager
def mail_server(refuses=0):
    server = MailServer(Mailbox(refuses), "127.0.0.1", 0, server_hostname="lab", ready_timeout=60)
    server.start()
    url = f"mailto://127.0.0.1:{server.port}?from=cell@lab.example&to=duty@lab.example"
    try:
        yield url, server.handler.mails
    finally:
        server.stop()


def json_url(receiver):
    return receiver.url.replace("http://", "json://user:hunter2@")


@pytest.fixture(autouse=True)
def _quickly(monkeypatch):
    for name in ("GATHER_SECONDS", "FIRST_RETRY"):
        monkeypatch.setattr(outbox, name, 0.01)
    monkeypatch.setattr(notifier, "LOOK_SECONDS", 0.01)
    monkeypatch.setattr(notifier, "LAST_WORD_SECONDS", 0.01)
    monkeypatch.setenv("NO_PROXY", "*")


@pytest.fixture
def log(caplog):
    """What reaches the root, as in the service. `caplog` hears loggers that are cut off too."""
    caplog.set_level(logging.DEBUG)
    handler = logging.StreamHandler(io.StringIO())
    logging.getLogger().addHandler(handler)
    yield handler.stream
    logging.getLogger().removeHandler(handler)


def raise_alarm(lab, message):
    recording = lab.supervisor.journal.record(AlarmRaised("sample_failed", "S-1", message))
    asyncio.run_coroutine_threadsafe(recording, lab._loop).result()


def test_an_alarm_arrives_by_mail_and_http_though_each_first_refuses(tmp_path, log):
    with (
        mail_server(refuses=1) as (mail_url, mails),
        Receiver(503) as receiver,
        Lab(tmp_path, notify=read_addresses([mail_url, json_url(receiver)])) as lab,
    ):
        raise_alarm(lab, f"Échantillon {MARKUP} has failed")
        eventually(lambda: mails and receiver.requests[1:])
    [mail], (_, (_, body)) = mails, receiver.requests
    assert mail["To"] == "duty@lab.example" and "warning" in mail["Subject"]
    assert mail.get_content_type() == "text/plain" and "<b>x</b>" in mail.get_content()
    assert json.loads(body)["message"].replace("\u2060", "").startswith(f"Échantillon {MARKUP}")
    assert "@everyone" not in json.loads(body)["message"]
    assert "the service answered 503" in log.getvalue() and "server answered 451" in log.getvalue()
    assert "hunter2" not in log.getvalue() and "key-1234" not in log.getvalue()


@pytest.mark.parametrize(("form", "escaped"), [("markdown", r"\*y\*"), ("html", "&lt;b&gt;")])
def test_markup_stays_text_for_a_service_that_reads_markup(form, escaped):
    with Receiver() as receiver:
        [address] = read_addresses([json_url(receiver) + f"?format={form}"])
        assert address.send(Message("title", MARKUP, "info")) is None
    assert escaped in json.loads(receiver.requests[0][1])["message"]


def test_a_service_that_hangs_does_not_hold_up_the_arm(tmp_path):
    with (
        Receiver(None) as dead,
        Lab(tmp_path, notify=read_addresses([json_url(dead) + "?rto=600"])) as lab,
    ):
        raise_alarm(lab, "S-1 has failed")
        eventually(lambda: dead.requests)
        lab.flow({"id": "through", "type": "acid", "position": 1})
        lab.run_to_the_end("through")
        assert lab.sample("through")["state"] == "done"


def test_an_address_that_fails_shows_in_the_metrics(tmp_path):
    with (
        Receiver(*[503] * 1000) as down,
        Lab(tmp_path, notify=read_addresses([json_url(down)])) as lab,
    ):
        raise_alarm(lab, "S-1 has failed")
        eventually(lambda: metrics(lab)["a465_notification_failures", "1"] > 1)


def command(capsys, *arguments):
    with pytest.raises(SystemExit) as ended:
        main([*arguments])
    return ended.value.code, "".join(capsys.readouterr())


def test_a_command_sends_a_test_and_says_which_address_fails(capsys, monkeypatch):
    with Receiver() as receiver, socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        assert command(capsys, "notify-test", "--notify", json_url(receiver))[0] == 0
        nobody = f"json://127.0.0.1:{closed.getsockname()[1]}/hunter2"
        monkeypatch.setenv("A465_NOTIFY", f"{json_url(receiver)} {nobody}")
        assert command(capsys, "notify-test") == (
            1,
            "address 1 (JSON): sent\naddress 2 (JSON): not sent: the connection was refused\n",
        )
    assert "This is a test" in json.loads(receiver.requests[1][1])["message"]


def test_a_bad_address_is_refused_at_the_start_and_not_shown(capsys, tmp_path):
    serve = ("serve", "--simulate", "--port", "0", "--data", str(tmp_path))
    status, said = command(capsys, *serve, "--notify", "nosuch://hunter2")
    assert status == 2 and "address 1" in said and "hunter2" not in said
