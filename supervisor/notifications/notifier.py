"""Following the state of the cell, to tell what is new, what is unanswered and what is over."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from supervisor.cell.config import Cell
from supervisor.notifications.addresses import Address
from supervisor.notifications.notices import Notice, notice_of, standing_notices
from supervisor.notifications.outbox import Outbox
from supervisor.notifications.wording import News, message_of
from supervisor.state.alarm import WARNINGS
from supervisor.state.cell_events import AlarmRaised
from supervisor.state.event import Entry
from supervisor.store.journal import Journal

# In wall seconds.
LOOK_SECONDS = 0.5
LAST_WORD_SECONDS = 5
# In cell seconds. Each rest is twice the one before.
FIRST_REPEAT, LONGEST_REPEAT = 600, 3600


@dataclass(slots=True)
class _Followed:
    notice: Notice
    due: float
    """When it is next told."""
    rest: float = 0
    """Before that. None has begun until it has been told."""


class Notifier:
    """It reads the state, not the stored log, so that a full disk is told too."""

    def __init__(
        self, cell: Cell, journal: Journal, addresses: Sequence[Address], *, simulated: bool
    ) -> None:
        word = partial(message_of, cell=cell, simulated=simulated)
        self.outboxes = [Outbox(address, journal.clock, word) for address in addresses]
        self._journal = journal
        self._followed: dict[Notice, _Followed] = {}
        self._raised: list[Notice] = []
        if addresses:
            journal.listeners.append(self._note)

    async def run(self) -> None:
        """Until cancelled. What stands unanswered at the start may never have been told, so is."""
        async with asyncio.TaskGroup() as tasks:
            for outbox in self.outboxes:
                tasks.create_task(outbox.run())
            while self.outboxes:
                self._look()
                await asyncio.sleep(LOOK_SECONDS)

    async def last_word(self) -> None:
        """Before the process ends, which may leave bottles open for long."""
        self._look(patient=False)
        with suppress(TimeoutError):
            async with asyncio.timeout(LAST_WORD_SECONDS):
                await asyncio.gather(*(outbox.send() for outbox in self.outboxes))

    def _note(self, entry: Entry) -> None:
        """An alarm may come and go between two looks."""
        event = entry.event
        if isinstance(event, AlarmRaised):
            alarm = self._journal.state.alarm(event.kind, event.subject)
            self._raised += [notice_of(alarm)] if alarm else []

    def _look(self, *, patient: bool = True) -> None:
        now = self._journal.clock.now()
        standing = {notice: notice for notice in standing_notices(self._journal.state)}
        raised, self._raised = self._raised, []
        for notice in [*self._followed]:
            if notice not in standing:
                gone = self._followed.pop(notice)
                if gone.rest and notice.pressing and not _may_be_dismissed(notice):
                    self._put(gone.notice, "over")
        for notice in raised:
            self._followed.pop(notice, None)
            if notice not in standing:
                self._put(notice, "passed" if notice.pressing else "new")
        for notice in standing:
            followed = self._followed.setdefault(notice, _Followed(notice, now + notice.told_after))
            followed.notice = notice
            if followed.rest:
                is_due = notice.pressing and now >= followed.due
            else:
                is_due = now >= followed.due or not patient
            if is_due and not notice.is_answered:
                self._put(notice, "still" if followed.rest else "new")
                followed.rest = min(2 * followed.rest or FIRST_REPEAT, LONGEST_REPEAT)
                followed.due = now + followed.rest

    def _put(self, notice: Notice, news: News) -> None:
        for outbox in self.outboxes:
            outbox.put(notice, news)


def _may_be_dismissed(notice: Notice) -> bool:
    """A warning goes when it is acknowledged, so its going does not say that the cause has."""
    return notice.kind in WARNINGS
