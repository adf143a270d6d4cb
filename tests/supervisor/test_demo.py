import io
import logging
from datetime import UTC, datetime

from rich.console import Console

from supervisor.demo import Teller
from supervisor.process.logs import log_entry
from supervisor.state.cell_events import AlarmCleared, AlarmRaised
from supervisor.state.event import Entry, Stamp

STAMP = Stamp(0, datetime(2026, 1, 5, tzinfo=UTC))


def test_alarms_and_warnings_are_told_in_words_and_stay_text():
    screen = io.StringIO()
    with Teller(Console(file=screen, highlight=False)).listening():
        log_entry(Entry(STAMP, AlarmRaised("open_too_long", "A", "[/bold]\x1b[2J stands open")))
        log_entry(Entry(STAMP, AlarmCleared("open_too_long", "A")))
        logging.getLogger("supervisor.replanning").warning("round %d failed", 3)
    log_entry(Entry(STAMP, AlarmRaised("open_too_long", "B", "after the demo")))

    assert screen.getvalue().splitlines() == [
        r"warning: [/bold]\u001b[2J stands open",
        "warning: round 3 failed",
    ]
