"""One machine's tasks: start each once, and wait for its signal."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from math import inf

from drivers.protocols import Job, Outcome, Station, StationBusyError, StationError
from supervisor.cell.config import Cell
from supervisor.cell.stations import Decapper, Machine
from supervisor.cell.tasks import UNCAP
from supervisor.errors import StoreError
from supervisor.execution import outcomes, verdicts
from supervisor.execution.guard import free_holder
from supervisor.execution.roll_call import RollCall
from supervisor.replanning.holds import find_holds
from supervisor.state.cell import CellState
from supervisor.state.cell_events import alarm_off, alarm_on
from supervisor.state.event import Event
from supervisor.state.sample import Sample, Spot, Work
from supervisor.state.task_events import TaskStarted, TaskWithdrawn
from supervisor.state.verification_events import StationVerified
from supervisor.store.journal import Journal

CHECK_SECONDS = 60
"""In wall time: how often an idle station is asked whether it is there."""
RETRY_SECONDS = 2


class TaskRunner:
    def __init__(
        self,
        cell: Cell,
        journal: Journal,
        machine: Machine,
        driver: Station,
        lets_start: Callable[[str], bool],
        roll_call: RollCall,
    ) -> None:
        self._cell = cell
        self._journal = journal
        self._clock = journal.clock
        self._machine = machine
        self._name = machine.name
        self._spot = Spot(machine.name, 1)
        self._driver = driver
        self._lets_start = lets_start
        self._roll_call = roll_call
        self._unwatched_since: float | None = -inf
        """Since when the job may have ended unnoticed. None while it is being followed."""
        # When time runs fast, a hiccup of the computer must not pass for a fault of the station.
        self._leniency = max(1, self._clock.speed / 10)

    async def run(self) -> None:
        while True:
            try:
                await self._attend()
            except StationError as error:
                self._look_away()
                with suppress(StoreError):
                    await self._bear_with(error)
                await self._clock.sleep(RETRY_SECONDS)
            except StoreError:
                # The journal has raised the alarm. The station keeps its answer until it is reset.
                self._look_away()
                await self._clock.sleep(RETRY_SECONDS)

    async def _attend(self) -> None:
        state = self._journal.state
        sample = state.bottles.get(self._spot)
        work = sample.work if sample else None
        if sample and work and work.verdict:
            await self._carry_out_verdict(sample, work)
        elif self._is_in_doubt(state):
            await self._make_contact()
        elif sample and work and not work.failure:
            await self._follow(sample, work)
        elif sample and (start := self._due_start(state)):
            if not _opens(sample, start[0].task) or await self._roll_call.its_stations_answer(
                sample
            ):
                await self._driver.reset()
                await self._journal.commit(self._due_start)
                self._unwatched_since = None
        else:
            await self._idle()

    def _is_in_doubt(self, state: CellState) -> bool:
        """It has not answered, or it is unverified and can be reset."""
        if self._name in self._roll_call.silent_since or state.alarm("station_silent", self._name):
            return True
        unverified = self._name in state.unverified_stations
        return unverified and self._may_be_reset(state) and not self._may_be_off(state)

    def _may_be_reset(self, state: CellState) -> bool:
        """Not while it has a task to finish, or an operator is still looking at the cell."""
        work = self._work_here(state)
        return not state.unverified and (work is None or work.failure is not None)

    def _may_be_off(self, state: CellState) -> bool:
        bound_here = state.move is not None and state.move.target == self._spot
        in_use = bound_here or self._spot in state.bottles
        return self._name in state.out_of_service and not in_use

    def _due_start(self, state: CellState) -> list[TaskStarted]:
        """The start of the task that is due here, if there is one and it may start."""
        sample = state.bottles.get(self._spot)
        if not sample or sample.work or state.is_moving(sample):
            return []
        step = self._cell.course(sample.treatment).due_step(sample.standing(self._name))
        if step is None or not self._lets_start(step.task) or state.withdraw_from == self._spot:
            return []
        if self._name in state.faulty or self._name in state.unverified_stations:
            return []
        if _opens(sample, step.task) and not self._has_a_way_on(state, sample):
            return []
        holder = None
        if isinstance(self._machine, Decapper):
            holder = sample.cap.position if sample.cap else free_holder(state, self._machine)
            if holder is None:
                return []
        task, seconds = step.task, step.seconds
        return [TaskStarted(sample.id, self._name, task, seconds, holder, longest=step.longest)]

    def _has_a_way_on(self, state: CellState, sample: Sample) -> bool:
        if not self._roll_call.may_count_on_its_stations(sample):
            return False
        return sample.id not in find_holds(self._cell, state).held

    async def _follow(self, sample: Sample, work: Work) -> None:
        """Wait for the end of a task, unless the operator steps in first."""
        job, ended_at = self._job(sample, work), inf
        if self._unwatched_since is not None or not self._may_send(work):
            progress = await self._driver.progress(job)
            if progress == "not started" and not self._may_send(work):
                withdrawn = [TaskWithdrawn(sample.id, self._name, work.task)]
                await self._journal.commit(
                    lambda s: withdrawn if self._is_untouched(s, sample) else []
                )
                return
            if self._work_here(self._journal.state) != work:
                return
            if progress == "ended" and self._unwatched_since is not None:
                ended_at = max(self._unwatched_since, work.really_due)
            else:
                self._unwatched_since = None
        outcome = await _unless(self._driver.run(job), self._watch(work))
        if outcome:
            await self._journal.commit(lambda state: self._end(state, work, outcome, ended_at))
        if outcome or not self._work_here(self._journal.state):
            await self._driver.reset()

    def _may_send(self, work: Work) -> bool:
        return self._lets_start(work.task) and not work.verdict

    def _look_away(self) -> None:
        if self._unwatched_since is None:
            self._unwatched_since = self._clock.now()

    def _is_untouched(self, state: CellState, sample: Sample) -> bool:
        return state.bottles.get(self._spot) is sample

    def _job(self, sample: Sample, work: Work) -> Job:
        holder = sample.cap.position if sample.cap and isinstance(self._machine, Decapper) else 0
        treatment = sample.treatment
        return Job(work.job, work.task, work.seconds, treatment.volume, treatment.code, holder)

    async def _watch(self, work: Work) -> None:
        """Raise the alarm if the task is overdue, and return once it is no longer waited for."""
        # After a restart the station gets a moment to say that it has long finished.
        seconds = (
            max(self._overdue_at(work) - self._clock.now(), 0) + RETRY_SECONDS * self._leniency
        )

        def is_over(state: CellState) -> bool:
            missed = not work.verdict and self._name in self._roll_call.silent_since
            return missed or self._work_here(state) != work

        with suppress(TimeoutError):
            async with self._clock.timeout(seconds):
                await self._journal.until(is_over)
        await self._journal.commit(self._overdue)
        await self._journal.until(is_over)

    def _overdue_at(self, work: Work) -> float:
        patience = self._cell.patience
        extra = work.seconds * (patience.overdue_factor - 1)
        return work.due + extra + patience.overdue_seconds * self._leniency

    def _overdue(self, state: CellState) -> list[Event]:
        work = self._work_here(state)
        if not work or work.failure or work.verdict or self._clock.now() < self._overdue_at(work):
            return []
        sample = state.bottles[self._spot].id
        message = f"{self._name} has not finished {sample}, which should take {work.seconds} s"
        return alarm_on("task_overdue", self._name, message)(state)

    def _end(self, state: CellState, work: Work, outcome: Outcome, at: float) -> list[Event]:
        current = self._work_here(state)
        if not current or current.job != work.job:
            return []
        sample = state.bottles[self._spot].id
        unheard = max(0.0, self._clock.now() - at)
        return outcomes.events_of(self._cell, sample, self._name, work.task, outcome, unheard)

    async def _carry_out_verdict(self, sample: Sample, work: Work) -> None:
        try:
            # A reset would wipe an end that has come since, and the task would be done twice.
            if not work.failure and await self._driver.progress(self._job(sample, work)) == "ended":
                return await self._follow(sample, work)
            await self._driver.reset()
        except StationError as error:
            # One that says that it is still working is believed, whatever the operator has seen.
            if not work.seen_stopped or isinstance(error, StationBusyError):
                raise

        def conclude(state: CellState) -> list[Event]:
            if self._work_here(state) != work:
                return []
            sample, now = state.bottles[self._spot], self._clock.now()
            return [
                *self._verified(state),
                *verdicts.events_of(self._cell, sample, self._name, work, now),
            ]

        await self._journal.commit(conclude)

    def _verified(self, state: CellState) -> list[Event]:
        return [StationVerified(self._name)] if self._name in state.unverified_stations else []

    async def _idle(self) -> None:
        def needed(state: CellState) -> bool:
            work = self._work_here(state)
            return self._is_in_doubt(state) or bool(
                work.verdict if work else self._due_start(state)
            )

        try:
            async with self._clock.timeout(CHECK_SECONDS * self._clock.speed):
                await self._journal.until(needed)
        except TimeoutError:
            if self._name not in self._journal.state.out_of_service:
                await self._driver.check()

    async def _make_contact(self) -> None:
        state = self._journal.state
        if not self._may_be_off(state):
            if self._may_be_reset(state):
                await self._driver.reset()
                await self._journal.commit(self._verified)
            else:
                await self._driver.check()
        await self._journal.commit(alarm_off("station_silent", self._name))
        self._roll_call.heard(self._name)

    async def _bear_with(self, error: StationError) -> None:
        self._roll_call.missed(self._name)
        silent = self._clock.now() - self._roll_call.silent_since[self._name]
        if silent >= self._cell.patience.silence_seconds * self._leniency:
            message = f"{self._name} does not answer as it should: {error}"
            await self._journal.commit(alarm_on("station_silent", self._name, message))
        # A station that answers every check, and nonsense to the rest, is never silent for long.
        await self._journal.commit(self._overdue)

    def _work_here(self, state: CellState) -> Work | None:
        sample = state.bottles.get(self._spot)
        return sample.work if sample else None


def _opens(sample: Sample, task: str) -> bool:
    """Once uncapping has been tried, it has to be carried through."""
    return task == UNCAP and not sample.uncapping


async def _unless(running: Awaitable[Outcome], overruled: Awaitable[None]) -> Outcome | None:
    """The outcome, or None if the other comes first."""
    outcome, other = asyncio.ensure_future(running), asyncio.ensure_future(overruled)
    try:
        done, _ = await asyncio.wait([outcome, other], return_when=asyncio.FIRST_COMPLETED)
    finally:
        outcome.cancel()
        other.cancel()
        await asyncio.gather(outcome, other, return_exceptions=True)
    if outcome in done:
        return outcome.result()
    other.result()
    return None
