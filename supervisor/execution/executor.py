"""Following the agenda: by its order, not by the clock."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from drivers.protocols import Arm, ArmError
from planner import Leg
from supervisor.cell.config import Cell
from supervisor.cell.tasks import UNCAP
from supervisor.errors import StoreError
from supervisor.execution import guard
from supervisor.execution.mover import Mover
from supervisor.execution.roll_call import RollCall
from supervisor.replanning.agenda import Agenda
from supervisor.replanning.replanner import Replanner
from supervisor.replanning.rounds import Rounds
from supervisor.state.cell import CellState
from supervisor.state.cell_events import AlarmRaised, CellStopped
from supervisor.state.event import Event
from supervisor.state.move_events import MoveStarted
from supervisor.store.journal import Journal

CHECK_SECONDS = 10
"""In wall time: how often the idle arm is asked whether it is well."""
LOADING_GRACE = 10
"""How long the arm waits for a bottle that should be in the rack before it goes on without."""


class Executor:
    """A shift lasts from a start of the cell to the next pause, halt or fault."""

    def __init__(
        self,
        cell: Cell,
        journal: Journal,
        arm: Arm,
        agenda: Agenda,
        replanner: Replanner,
        rounds: Rounds,
        roll_call: RollCall,
    ) -> None:
        self._cell = cell
        self._journal = journal
        self._clock = journal.clock
        self._arm = arm
        self._mover = Mover(cell, journal, arm)
        self._agenda = agenda
        self._replanner = replanner
        self._rounds = rounds
        self._roll_call = roll_call
        self._shift: asyncio.Task[None] | None = None
        self._halting = asyncio.Lock()
        self._arm_is_fit = False
        self._last_word = 0.0
        self._missed_since: float | None = None
        self._put_down_at: float | None = None
        """When its last move ended, unless the arm has had to wait since."""

    @property
    def on_shift(self) -> bool:
        """The arm may be moving. After a pause it is so until the move under way has ended."""
        return self._shift is not None

    def lets_start(self, task: str) -> bool:
        """A bottle is opened only for an arm that has been seen to be fit.

        A gentle pause lets open bottles go on. Any other stop, or a lock, starts nothing.
        """
        state = self._journal.state
        if self._halting.locked() or state.lock:
            return False
        if task == UNCAP:
            return state.running and self._arm_is_fit
        return state.running or state.stopped_by == "pause"

    async def run(self) -> None:
        async with asyncio.TaskGroup() as shifts:
            while True:
                await self._journal.until(lambda state: state.running)
                async with self._halting:
                    if not self._journal.state.running:
                        continue
                    self._shift = shifts.create_task(self._work_a_shift())
                await asyncio.wait([self._shift])
                self._shift = None
                self._journal.wake()

    async def halt(self, actor: str) -> None:
        """Stop first and write second: a halt must not wait for the disk."""
        async with self._halting:
            if self._shift:
                self._shift.cancel()
                await asyncio.wait([self._shift])
            events: list[Event] = [CellStopped("halt")]
            try:
                await self._arm.halt()
            except ArmError as error:
                events.append(_halt_unconfirmed(error))
            await self._journal.insist(*events, actor=actor)

    async def _work_a_shift(self) -> None:
        try:
            self._put_down_at = None
            await self._mover.recover()
            self._arm_is_fit = True
            self._last_word = self._clock.now()
            self._journal.wake()
            while self._journal.state.running:
                await self._step()
        except ArmError as error:
            alarm = AlarmRaised("arm_fault", "", f"The arm has a fault: {error}")
            was_commanded = self._arm_is_fit or self._journal.state.move
            self._arm_is_fit = False
            await self._journal.insist(CellStopped("arm_fault"), alarm)
            if was_commanded:
                await self._halt_after(error)
        except StoreError:
            await self._journal.insist(CellStopped("store_fault"))
        finally:
            self._arm_is_fit = False

    async def _halt_after(self, fault: ArmError) -> None:
        """A motion that was not confirmed may still be going on."""
        try:
            await self._arm.halt()
        except ArmError:
            if not self._journal.state.running:  # Otherwise the next shift finds out.
                await self._journal.insist(_halt_unconfirmed(fault))

    async def _step(self) -> None:
        """Do the one thing that can be done now, or wait for something to change."""
        state = self._journal.state
        leg = self._agenda.legs[0] if self._agenda.legs else None
        sample = state.samples.get(leg.sample) if leg else None
        if sample and sample.at is None:
            return await self._wait_for_loading()
        self._missed_since = None
        if leg is None:
            return await self._wait()
        try:
            guard.admit(self._cell, state, leg)
            ready = True
        except guard.NotNowError:
            ready = False
        except guard.ForbiddenError:
            return await self._wait_for_plan()
        assert sample and sample.at
        if self._mover.above != sample.at:
            with self._commanding():
                return await self._mover.approach(sample.at)
        if not ready:
            return await self._wait()
        await self._move_when_due(leg)

    async def _move_when_due(self, leg: Leg) -> None:
        """A move is made only if the rest of the order still leads every bottle out.

        It is put off as long as it would leave a bottle open for too long further on.
        """
        forecast = self._agenda.forecast(arm_at_rest=True)
        if forecast is None:
            return await self._wait_for_plan()
        self._rounds.watch_drift(forecast)
        if delay := forecast.plan.moves[0].start or self._rounds.worth_waiting(forecast):
            return await self._wait(delay)
        sample = self._journal.state.samples[leg.sample]
        if not await self._roll_call.its_stations_answer(sample):
            return await self._wait()
        if await self._journal.commit(lambda state: self._begin(state, leg)):
            move = self._journal.state.move
            assert move
            with self._commanding():
                await self._mover.make(move)
            self._put_down_at = self._journal.state.arm_due

    def _begin(self, state: CellState, leg: Leg) -> list[Event]:
        """Decided anew, as the state or the agenda may have changed while the journal was busy."""
        with suppress(guard.NotNowError, guard.ForbiddenError):
            target = guard.admit(self._cell, state, leg)
            source = state.samples[leg.sample].at
            is_next = state.running and self._agenda.legs[:1] == (leg,)
            # Its position in the rack may have been corrected since the arm went there.
            if is_next and source and source == self._mover.above:
                seconds = self._cell.loaded_seconds[leg.source, leg.target]
                since = self._put_down_at
                approach = None if since is None else round(self._clock.now() - since, 3)
                return [MoveStarted(leg.sample, source, target, seconds, approach)]
        return []

    async def _wait_for_loading(self) -> None:
        now = self._clock.now()
        inside = {sample.id for sample in self._journal.state.bottles.values()}
        if not any(leg.sample in inside for leg in self._agenda.legs):
            return await self._wait()
        if self._missed_since is None:
            self._missed_since = now
        # Whoever loads a faster cell still needs a moment of real time.
        left = self._missed_since + max(LOADING_GRACE, self._clock.speed / 2) - now
        if left > 0:
            return await self._wait(left)
        self._agenda.drop_unloaded()
        self._replanner.request()
        self._replanner.round_due.set()

    async def _wait_for_plan(self) -> None:
        self._replanner.request()
        await self._wait()

    async def _wait(self, seconds: float = float("inf")) -> None:
        """Until something changes. Meanwhile an arm that has lost its power is noticed."""
        self._put_down_at = None
        check_in = self._last_word + CHECK_SECONDS * self._clock.speed - self._clock.now()
        if check_in > 0:
            return await self._journal.change(min(seconds, check_in))
        with self._commanding():
            await self._arm.check()

    @contextmanager
    def _commanding(self) -> Iterator[None]:
        yield
        self._last_word = self._clock.now()


def _halt_unconfirmed(error: ArmError) -> AlarmRaised:
    message = f"The arm did not confirm the halt. Use the emergency stop. {error}"
    return AlarmRaised("arm_fault", "", message)
