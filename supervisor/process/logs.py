"""The log on standard error: one line a record, which holds no secret and keeps nobody waiting."""

import json
import logging
import os
import queue
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime

from pydantic_core import to_jsonable_python

from supervisor.state.cell_events import AlarmRaised
from supervisor.state.event import Entry
from supervisor.state.move_events import ArmSent, MoveAdvanced

SECRET = re.compile(r"a465_[\w-]{20,}|whsec_[\w+/=]{20,}")
BACKLOG = 10_000
DRAIN_SECONDS = 1
STANDARD_ERROR = 2

logger = logging.getLogger("supervisor.events")


def log_entry(entry: Entry) -> None:
    """A listener for the journal. The event table has all of each event; this has the gist."""
    event = entry.event
    level = logging.DEBUG if isinstance(event, ArmSent | MoveAdvanced) else logging.INFO
    level = logging.WARNING if isinstance(event, AlarmRaised) else level
    if logger.isEnabledFor(level):
        gist = {k: v for k, v in event.published.items() if k not in ("registration", "treatment")}
        logger.log(level, event.name, extra={"fields": {"actor": entry.stamp.actor, **gist}})


class LineFormatter(logging.Formatter):
    """Details come as `extra={"fields": …}`."""

    def __init__(self, *, as_json: bool) -> None:
        super().__init__()
        self._as_json = as_json

    def format(self, record: logging.LogRecord) -> str:
        at = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        level, message = record.levelname.lower(), record.getMessage()
        fields = dict(getattr(record, "fields", {}))
        if record.exc_info:
            fields["traceback"] = self.formatException(record.exc_info)
        if self._as_json:
            head = {"at": at, "level": level, "logger": record.name, "message": message}
            line = _json(head | ({"data": fields} if fields else {}))
        else:
            pairs = (f"{key}={_json(value)}" for key, value in fields.items())
            line = " ".join([at, f"{level:7}", message, *pairs])
        return harmless(line)


def harmless(line: str) -> str:
    """One line with no secret in it, and nothing that steers a terminal."""
    if not line.isprintable():
        line = "".join(c if c.isprintable() else json.dumps(c)[1:-1] for c in line)
    return SECRET.sub("[secret]", line)


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, default=_plain)


def _plain(value: object) -> object:
    return to_jsonable_python(value, fallback=str)


class _Outbox(logging.Handler):
    """If nobody reads standard error, records are dropped rather than the arm held up."""

    def __init__(self) -> None:
        super().__init__()
        self._records: queue.Queue[logging.LogRecord | None] = queue.Queue(BACKLOG)
        self._writer = threading.Thread(target=self._write, name="log-writer", daemon=True)
        self._writer.start()

    def emit(self, record: logging.LogRecord) -> None:
        with suppress(queue.Full):
            self._records.put_nowait(record)

    def drain(self) -> None:
        with suppress(queue.Full):
            self._records.put(None, timeout=DRAIN_SECONDS)
        self._writer.join(timeout=DRAIN_SECONDS)

    def _write(self) -> None:
        # Not through sys.stderr: a thread that is stuck in it would hold its lock at exit.
        while record := self._records.get():
            with suppress(Exception):
                line = f"{self.format(record)}\n".encode()
                while line:
                    line = line[os.write(STANDARD_ERROR, line) :]


@contextmanager
def logging_to_stderr(level: str, *, as_json: bool) -> Iterator[None]:
    """The level is that of our own records. Libraries are heard from `warning` up."""
    outbox = _Outbox()
    outbox.setFormatter(LineFormatter(as_json=as_json))
    logging.getLogger().addHandler(outbox)
    logging.captureWarnings(True)
    for package in ("supervisor", "drivers"):
        logging.getLogger(package).setLevel(level.upper())
    try:
        yield
    finally:
        logging.getLogger().removeHandler(outbox)
        outbox.drain()
