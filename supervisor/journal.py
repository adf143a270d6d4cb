"""The one place where the state changes: an event and its effect are one transaction."""

import asyncio
import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from sqlalchemy import Connection

from drivers.clock import Clock
from supervisor.errors import StoreError
from supervisor.state.cell import CellState
from supervisor.state.cell_events import AlarmRaised, CellPaused
from supervisor.state.event import SUPERVISOR, Entry, Event, Stamp
from supervisor.store import log
from supervisor.store.clocks import Clocks
from supervisor.store.database import Database
from supervisor.store.state import save_samples, save_state

Decision = Callable[[CellState], Sequence[Event]]
"""Says what is to happen, given the state that it will happen to. It may raise a refusal."""
Change = Callable[[Connection], object]

logger = logging.getLogger(__name__)
SHORTEST_WAIT = 0.001


class Journal:
    """`state` is never ahead of the disk, except to say that the cell has stopped."""

    def __init__(self, database: Database, clock: Clock, state: CellState) -> None:
        self.database = database
        self.clock = clock
        self.state = state
        self.listeners: list[Callable[[Entry], None]] = []
        """Called for each event once it has taken effect. They must be quick and never raise."""
        self.writing = asyncio.Lock()
        """Held from a decision until its effect. Whoever holds it sees no change half made."""
        self.requests = asyncio.Lock()
        """Held around a client's change, so that the arm never queues behind more than one."""
        self._unsaved: list[Entry] = []
        self._changed = asyncio.Event()

    async def commit(
        self, decide: Decision, actor: str = SUPERVISOR, also: Change | None = None
    ) -> Sequence[Event]:
        """Store and apply the events decided on, with `also` in the same transaction.

        If the store fails, nothing of it happens, and the cell pauses with an alarm.
        """
        # A caller that is cancelled must not leave the disk changed and the memory not.
        return await asyncio.shield(self._commit(decide, actor, also))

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

    async def _commit(self, decide: Decision, actor: str, also: Change | None) -> Sequence[Event]:
        async with self.writing:
            events = decide(self.state)
            if not events:
                return events
            state, entries = self._apply(events, actor)
            before = self.state.samples
            changed = [s for key, s in state.samples.items() if before.get(key) is not s]
            clocks = Clocks.read(self.clock.now(), self.clock.speed)
            unsaved = [*self._unsaved, *entries]

            def write(connection: Connection) -> None:
                log.append(connection, unsaved)
                save_samples(connection, changed)
                save_state(connection, state, clocks)
                if also:
                    also(connection)

            try:
                await self.database.write(write)
            except StoreError as error:
                self._pause_for(error)
                raise
            self._unsaved.clear()
            if not all(sample.is_active for sample in changed):
                active = {key: s for key, s in state.samples.items() if s.is_active}
                state = replace(state, samples=active)
            self._publish(state, entries)
            return events

    def _pause_for(self, error: StoreError) -> None:
        if not self.state.alarm("store_fault"):
            logger.error("%s", error)
            alarm = AlarmRaised("store_fault", "", f"The supervisor {error}")
            self._keep_in_memory([CellPaused("store_fault"), alarm], SUPERVISOR)

    def _keep_in_memory(self, events: Sequence[Event], actor: str) -> None:
        """For events that touch no sample. The next commit that succeeds stores them too."""
        state, entries = self._apply(events, actor)
        self._unsaved += entries
        self._publish(state, entries)

    def _apply(self, events: Sequence[Event], actor: str) -> tuple[CellState, list[Entry]]:
        stamp = Stamp(self.clock.now(), self.clock.wall(), actor)
        state = self.state
        for event in events:
            state = event.apply(state, stamp)
        return state, [Entry(stamp, event) for event in events]

    def _publish(self, state: CellState, entries: Sequence[Entry]) -> None:
        self.state = state
        for entry in entries:
            for listener in self.listeners:
                listener(entry)
        self.wake()
