"""Every sentence of a notification, in the lab's language. Alarms bring their own, and advice."""

from collections.abc import Iterator, Mapping
from typing import Literal

from supervisor.cell.config import Cell
from supervisor.languages.language import Language, language
from supervisor.notifications.addresses import Message
from supervisor.notifications.notices import Notice
from supervisor.state.alarm import ADVICE

News = Literal["new", "still", "passed", "over"]
"""`passed` came and went before it could be told, and `over` has ended since it was."""

LISTED = 10
"""A phone shows no more, and the console has them all."""
TITLES = {
    "failure": "{cell}: the cell needs somebody",
    "warning": "{cell}: warning",
    "success": "{cell}: the trouble is over",
    "info": "{cell}: test message",
}
SIMULATED = "{title} (simulated)"
LINES: dict[News, str] = {
    "new": "{what}",
    "still": "Still unanswered: {what}",
    "passed": "Over by now: {what}",
    "over": "Over: {what}",
}
SITUATIONS = {
    "stopped_open": (
        "The cell is stopped, and these bottles are open: {samples}.",
        "Start the cell, or take the bottles out and close them.",
    ),
    "needs_operator": (
        "The cell is stopped, and does not know where every bottle is.",
        "Look at the cell, and answer the question in the console.",
    ),
}
TIMED = "{message} ({at:%H:%M %Z})"
MORE = "And {count} more: see the console."
TRIAL = "This is a test. The alarms of this cell will reach you here."


def message_of(news: Mapping[Notice, News], cell: Cell, *, simulated: bool) -> Message:
    standing = [notice for notice, kind in news.items() if kind in ("new", "still")]
    level: Literal["failure", "warning", "success"] = "warning"
    if any(notice.pressing for notice in standing):
        level = "failure"
    elif all(kind == "over" for kind in news.values()):
        level = "success"
    spoken = language(cell.lab.language)
    title = spoken.fill(TITLES[level], cell=cell.name)
    title = spoken.fill(SIMULATED, title=title) if simulated else title
    return Message(title, "\n".join(_lines(news, {*standing}, cell, spoken)), level)


def trial_message(cell: Cell) -> Message:
    spoken = language(cell.lab.language)
    return Message(spoken.fill(TITLES["info"], cell=cell.name), spoken.fill(TRIAL), "info")


def _lines(
    news: Mapping[Notice, News], standing: set[Notice], cell: Cell, spoken: Language
) -> Iterator[str]:
    """The most pressing first, and each piece of advice once."""
    ranked = sorted(news, key=lambda notice: (notice not in standing, not notice.pressing))
    for notice in ranked[:LISTED]:
        yield spoken.fill(LINES[news[notice]], what=_what(notice, cell, spoken))
    if ranked[LISTED:]:
        yield spoken.fill(MORE, count=len(ranked) - LISTED)
    if advice := dict.fromkeys(_advice(n, spoken) for n in ranked[:LISTED] if n in standing):
        yield from ("", *advice)


def _what(notice: Notice, cell: Cell, spoken: Language) -> str:
    if alarm := notice.alarm:
        at = alarm.raised_at.astimezone(cell.lab.tzinfo)
        message = spoken.say(" ".join(alarm.message.split()), names=[alarm.subject])
        return TIMED.format(message=message, at=at)
    return spoken.fill(SITUATIONS[notice.kind][0], samples=", ".join(notice.samples))


def _advice(notice: Notice, spoken: Language) -> str:
    if notice.alarm:
        return spoken.say(ADVICE[notice.alarm.kind])
    return spoken.fill(SITUATIONS[notice.kind][1])
