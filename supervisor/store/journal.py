"""The one place where the state changes: an event and its effect are one transaction."""

import asyncio
import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, compress, repeat
from operator import is_not

from sqlalchemy import Connection

from drivers.clock import Clock
from supervisor.errors import RefusalError, StoreError
from supervisor.state.cell import CellState
from supervisor.state.cell_events import AlarmRaised, CellPaused
from supervisor.state.event import SUPERVISOR, Entry, Event, Stamp
from supervisor.state.sample import Sample
from supervisor.store import log
from supervisor.store.clocks import Clocks
from supervisor.store.database import Database
from supervisor.store.dates import DateLead
from supervisor.store.past_faults import as_faults, save_faults
from supervisor.store.records import SAMPLE, must_load
from supervisor.store.state import CELL, save_samples, save_state

Decision = Callable[[CellState], Sequence[Event]]
"""Says what is to happen, given the state that it will happen to. It may raise a refusal."""
Change = Callable[[Connection], object]
Decided = Sequence[Event] | RefusalError

logger = logging.getLogger(__name__)
SHORTEST_WAIT = 0.001


class Journal:
    """`state` is never ahead of the disk, except to say that the cell has stopped."""

    def __init__(
        self, database: Database, clock: Clock, state: CellState, date_lead: float = 0.0
    ) -> None:
        self.database = database
        self.clock = clock
        self.state = state
        self.listeners: list[Callable[[Entry], None]] = []
        """Called for each event once it has taken effect. They must be quick and never raise."""
        self.writing = asyncio.Lock()
        """Held from a decision until its effect. Whoever holds it sees no change half made."""
        self.requests = asyncio.Lock()
        """Held around a client's change, so that the arm never queues behind more than one."""
        self.failing = False
        """The last commit did not reach the disk."""
        self._date_lead = DateLead(clock, date_lead)
        self._unsaved: list[Entry] = []
        self._changed = asyncio.Event()

    async def commit(
        self, decide: Decision, actor: str = SUPERVISOR, also: Change | None = None
    ) -> Sequence[Event]:
        """Store and apply the events decided on, with `also` in the same transaction.

        If the store fails, nothing of it happens, and the cell pauses with an alarm.
        """
        (outcome,) = await self.commit_each([(decide, actor)], also)
        if isinstance(outcome, RefusalError):
            raise outcome
        return outcome

    async def commit_each(
        self, decisions: Sequence[tuple[Decision, str]], also: Change | None = None
    ) -> list[Decided]:
        """One transaction for several actors. Each decides on what the one before has left."""
        # A caller that is cancelled must not leave the disk changed and the memory not.
        return await asyncio.shield(self._commit(decisions, also))

    async def record(self, *events: Event, actor: str = SUPERVISOR) -> None:
        """Commit events that hold whatever the state."""
        await self.commit(lambda _: events, actor)

    async def insist(self, *events: Event, actor: str = SUPERVISOR) -> None:
        """Record that the cell has stopped, which must take effect even if the store fails."""
        try:
            await self.record(*events, actor=actor)
        except StoreError:
            async with self.writing:
                self._keep_in_memory(events, actor)

    async def change(self, seconds: float | None = None) -> None:
        """Wait for the next change, for at most so many seconds of cell time."""
        changed = self._changed
        with suppress(TimeoutError):
            async with self.clock.timeout(None if seconds is None else max(seconds, SHORTEST_WAIT)):
                await changed.wait()

    async def until(self, holds: Callable[[CellState], object]) -> None:
        while not holds(self.state):
            await self.change()

    def wake(self) -> None:
        """Have everyone who waits for a change look again."""
        self._changed.set()
        self._changed = asyncio.Event()

    async def _commit(
        self, decisions: Sequence[tuple[Decision, str]], also: Change | None
    ) -> list[Decided]:
        async with self.writing:
            state = self.state
            entries: list[Entry] = []
            outcomes: list[Decided] = []
            for decide, actor in decisions:
                try:
                    events = decide(state)
                    after, applied = self._apply(state, events, actor)
                    _must_load(state, after)
                except RefusalError as refusal:
                    outcomes.append(refusal)
                    continue
                state = after
                entries += applied
                outcomes.append(events)
            if entries:
                await self._save(state, entries, also)
            return outcomes

    async def _save(self, state: CellState, entries: Sequence[Entry], also: Change | None) -> None:
        changed = _changed_samples(self.state, state)
        clocks = Clocks.of(self.clock, self._date_lead.seconds())
        unsaved = [*self._unsaved, *entries]
        standing = {alarm.id for alarm in state.alarms}
        over = as_faults((a for a in self.state.alarms if a.id not in standing), self.clock.wall())

        def write(connection: Connection) -> None:
            log.append(connection, unsaved)
            save_samples(connection, changed, clocks.lead)
            save_state(connection, state, clocks)
            save_faults(connection, over)
            if also:
                also(connection)

        try:
            await self.database.write(write)
        except StoreError as error:
            self.failing = True
            self._pause_for(error)
            raise
        self.failing = False
        self._unsaved.clear()
        if gone := [sample.id for sample in changed if not sample.is_active]:
            active = dict(state.samples)
            for sample_id in gone:
                del active[sample_id]
            state = replace(state, samples=active)
        self._publish(state, entries)

    def _pause_for(self, error: StoreError) -> None:
        if not self.state.alarm("store_fault"):
            logger.error("%s", error)
            alarm = AlarmRaised("store_fault", "", f"The supervisor {error}")
            self._keep_in_memory([CellPaused("store_fault"), alarm], SUPERVISOR)

    def _keep_in_memory(self, events: Sequence[Event], actor: str) -> None:
        """For events that touch no sample. The next commit that succeeds stores them too."""
        state, entries = self._apply(self.state, events, actor)
        self._unsaved += entries
        self._publish(state, entries)

    def _apply(
        self, state: CellState, events: Sequence[Event], actor: str
    ) -> tuple[CellState, list[Entry]]:
        stamp = Stamp(self.clock.now(), self.clock.wall(), actor, self.clock.speed)
        for event in events:
            state = event.apply(state, stamp)
        return state, [Entry(stamp, event) for event in events]

    def _publish(self, state: CellState, entries: Sequence[Entry]) -> None:
        self.state = state
        for entry in entries:
            for listener in self.listeners:
                listener(entry)
        self.wake()


def _must_load(before: CellState, after: CellState) -> None:
    """What is committed is read at every start, so a value that would not load is refused."""
    for sample in _changed_samples(before, after):
        must_load(SAMPLE, sample, f"sample {sample.id!r}")
    if after is not before:
        # The alarms that stand have been checked, and may be hundreds.
        new = tuple(alarm for alarm in after.alarms if alarm.id > before.last_alarm)
        must_load(CELL, replace(after, samples={}, alarms=new), "the state of the cell")


def _changed_samples(before: CellState, after: CellState) -> list[Sample]:
    """Events keep samples in their order, so a backlog of thousands is compared at C speed."""
    if after.samples is before.samples:
        return []
    former = chain(before.samples.values(), repeat(None))
    return [*compress(after.samples.values(), map(is_not, after.samples.values(), former))]
