import json
import logging
import os

from hypothesis import given, settings
from hypothesis import strategies as st

from supervisor.process.logs import LineFormatter, logging_to_stderr
from supervisor.webhooks.message import new_secret


def line(text, as_json):
    record = logging.makeLogRecord({"msg": "about %s", "args": (text,), "fields": {"id": text}})
    return LineFormatter(as_json=as_json).format(record)


@settings(derandomize=True, deadline=None, database=None)
@given(
    st.text(st.characters(exclude_categories=["Cs"]) | st.sampled_from('\n\r\x1b\x85\u2028"\\%'))
)
def test_a_users_text_stays_text_on_one_line(text):
    assert line(text, as_json=False).isprintable()
    assert line(text, as_json=True).isprintable()
    record = json.loads(line(text, as_json=True))
    assert (record["message"], record["data"]) == (f"about {text}", {"id": text})


def test_no_secret_is_logged_wherever_a_client_puts_it():
    for secret in ("a465_" + "x-_9" * 11, new_secret()):
        assert json.loads(line(f"/{secret} ", as_json=True))["data"] == {"id": "/[secret] "}


def test_a_log_that_nobody_reads_keeps_nobody_waiting(monkeypatch):
    unread, pipe = os.pipe()
    monkeypatch.setattr("supervisor.process.logs.STANDARD_ERROR", pipe)
    monkeypatch.setattr("supervisor.process.logs.BACKLOG", 10)
    monkeypatch.setattr("supervisor.process.logs.DRAIN_SECONDS", 0.01)
    with logging_to_stderr("warning", as_json=True):
        for _ in range(100):
            logging.getLogger("supervisor").warning("x" * 20_000)
    assert os.read(unread, 7) == b'{"at": '
    os.close(unread)
