"""One machine's tasks: start each once, and wait for its signal."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress

from drivers.protocols import Job, Outcome, Station, StationBusyError, StationError
from supervisor.cell.config import Cell
from supervisor.cell.stations import Decapper, Machine
from supervisor.errors import StoreError
from supervisor.execution.guard import free_holder
from supervisor.execution.outcomes import events_of
from supervisor.state.cell import CellState
from supervisor.state.cell_events import alarm_off, alarm_on
from supervisor.state.event import Event
from supervisor.state.sample import Ending, Sample, Spot, Work
from supervisor.state.sample_events import TreatmentCut
from supervisor.state.task_events import (
    TaskAbandoned,
    TaskStarted,
    TaskWithdrawn,
)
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
    ) -> None:
        self._cell = cell
        self._journal = journal
        self._clock = journal.clock
        self._machine = machine
        self._name = machine.name
        self._spot = Spot(machine.name, 1)
        self._driver = driver
        self._lets_start = lets_start
        self._silent_since: float | None = None
        # When time runs fast, a hiccup of the computer must not pass for a fault of the station.
        self._leniency = max(1, self._clock.speed / 10)

    async def run(self) -> None:
        while True:
            try:
                await self._attend()
            except StationError as error:
                with suppress(StoreError):
                    await self._bear_with(error)
                await self._clock.sleep(RETRY_SECONDS)
            except StoreError:
                # The journal has raised the alarm. The station keeps its answer until it is reset.
                await self._clock.sleep(RETRY_SECONDS)

    async def _attend(self) -> None:
        state = self._journal.state
        sample = state.bottles.get(self._spot)
        work = sample.work if sample else None
        if sample and work and work.verdict:
            await self._carry_out_verdict(sample, work)
        elif self._silent_since is not None or state.alarm("station_silent", self._name):
            await self._make_contact()
        elif sample and work and not work.failure:
            await self._follow(sample, work)
        elif self._due_start(state):
            await self._driver.reset()
            await self._journal.commit(self._due_start)
        else:
            await self._idle()

    def _due_start(self, state: CellState) -> list[Event]:
        """The start of the task that is due here, if there is one and it may start."""
        sample = state.bottles.get(self._spot)
        if not sample or sample.work or state.is_moving(sample):
            return []
        step = self._cell.course(sample.treatment).due_step(sample.standing(self._name))
        if step is None or not self._lets_start(step.task) or state.withdraw_from == self._spot:
            return []
        holder = None
        if isinstance(self._machine, Decapper):
            holder = sample.cap.position if sample.cap else free_holder(state, self._machine)
        task, seconds = step.task, step.seconds
        return [TaskStarted(sample.id, self._name, task, seconds, holder, longest=step.longest)]

    async def _follow(self, sample: Sample, work: Work) -> None:
        """Wait for the end of a task, unless the operator steps in first."""
        job = self._job(sample, work)
        if not self._lets_start(work.task) and await self._driver.progress(job) == "not started":
            withdrawn = [TaskWithdrawn(sample.id, self._name, work.task)]
            await self._journal.commit(lambda s: withdrawn if self._is_untouched(s, sample) else [])
            return
        outcome = await _unless(self._driver.run(job), self._watch(work))
        if outcome:
            await self._journal.commit(lambda state: self._end(state, work, outcome))
        if outcome or not self._work_here(self._journal.state):
            await self._driver.reset()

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
        with suppress(TimeoutError):
            async with self._clock.timeout(seconds):
                await self._journal.until(lambda state: self._work_here(state) != work)
        await self._journal.commit(self._overdue)
        await self._journal.until(lambda state: self._work_here(state) != work)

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

    def _end(self, state: CellState, work: Work, outcome: Outcome) -> list[Event]:
        current = self._work_here(state)
        if not current or current.job != work.job:
            return []
        sample = state.bottles[self._spot].id
        return events_of(self._cell, sample, self._name, work.task, outcome)

    async def _carry_out_verdict(self, sample: Sample, work: Work) -> None:
        try:
            # A reset would wipe an end that has come since, and the task would be done twice.
            if not work.failure and await self._driver.progress(self._job(sample, work)) == "ended":
                return await self._follow(sample, work)
            await self._driver.reset()
        except StationError as error:
            # Giving up must work with a dead station, but not with one that says it still works.
            if work.verdict == "retry" or isinstance(error, StationBusyError):
                raise

        def abandon(state: CellState) -> list[Event]:
            if self._work_here(state) != work:
                return []
            abandoned = TaskAbandoned(sample.id, self._name, work.task)
            if work.verdict == "retry":
                return [abandoned]
            cause = f"{work.task} at {self._name}: {work.failure or 'did not end'}"
            ending = state.samples[sample.id].ending or Ending("failed", cause)
            return [abandoned, TreatmentCut(sample.id, ending.state, ending.reason)]

        await self._journal.commit(abandon)

    async def _idle(self) -> None:
        def needed(state: CellState) -> bool:
            work = self._work_here(state)
            return bool(work.verdict if work else self._due_start(state))

        try:
            async with self._clock.timeout(CHECK_SECONDS * self._clock.speed):
                await self._journal.until(needed)
        except TimeoutError:
            if self._name not in self._journal.state.out_of_service:
                await self._driver.check()

    async def _make_contact(self) -> None:
        state = self._journal.state
        # A station that is out of service, and empty, may well be switched off.
        if self._name not in state.out_of_service or self._spot in state.bottles:
            # With no task here, it may still be at work on a bottle that was taken out.
            await (self._driver.check() if self._work_here(state) else self._driver.reset())
        self._silent_since = None
        await self._journal.commit(alarm_off("station_silent", self._name))

    async def _bear_with(self, error: StationError) -> None:
        now = self._clock.now()
        if self._silent_since is None:
            self._silent_since = now
        if now - self._silent_since >= self._cell.patience.silence_seconds * self._leniency:
            message = f"{self._name} does not answer as it should: {error}"
            await self._journal.commit(alarm_on("station_silent", self._name, message))
        # A station that answers every check, and nonsense to the rest, is never silent for long.
        await self._journal.commit(self._overdue)

    def _work_here(self, state: CellState) -> Work | None:
        sample = state.bottles.get(self._spot)
        return sample.work if sample else None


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
