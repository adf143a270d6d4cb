"""One running supervisor: its parts put together, and the door that requests come in by."""

import asyncio
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import TypeVar

from sqlalchemy import Connection

from planner import Options
from supervisor.cell.config import Cell
from supervisor.cell.treatment import Treatment
from supervisor.errors import ConflictError, Flaw, StoreError
from supervisor.execution.executor import Executor
from supervisor.execution.reminders import Reminders
from supervisor.execution.roll_call import RollCall
from supervisor.execution.task_runner import TaskRunner
from supervisor.execution.timers import Timers
from supervisor.hardware import Hardware
from supervisor.replanning.agenda import Agenda
from supervisor.replanning.lateness import Lateness
from supervisor.replanning.overtaking import Overtaking
from supervisor.replanning.published_plan import PublishedPlan
from supervisor.replanning.replanner import Replanner
from supervisor.replanning.rounds import Rounds
from supervisor.replanning.solver import Solver
from supervisor.state.admin_events import TypeRetired, TypesSaved
from supervisor.state.cell import CellState
from supervisor.state.decisions import cell as cell_actions
from supervisor.state.decisions.corrections import apply_to_waiting
from supervisor.state.event import SUPERVISOR, Event
from supervisor.state.sample import Registration, Sample
from supervisor.store.feed import Feed
from supervisor.store.journal import Change, Decision, Journal
from supervisor.store.registrar import Registrar
from supervisor.store.sample_types import save_types
from supervisor.store.state import load_samples

T = TypeVar("T")

SHUTDOWN_SECONDS = 75
"""In wall time: how long the move under way may take to end before the arm is halted."""


class Supervisor:
    def __init__(
        self,
        cell: Cell,
        journal: Journal,
        hardware: Hardware,
        solver: Solver,
        options: Options | None = None,
    ) -> None:
        self.cell = cell
        self.journal = journal
        self.clock = journal.clock
        self.database = journal.database
        self.hardware = hardware
        self.agenda = Agenda(cell, journal, options or cell.planning.options)
        self.replanner = Replanner(cell, journal, self.agenda, solver)
        self.rounds = Rounds(journal, self.agenda, self.replanner, solver)
        self._roll_call = RollCall(cell, journal, hardware.stations, lambda: self.agenda.legs)
        self.executor = Executor(
            cell, journal, hardware.arm, self.agenda, self.replanner, self.rounds, self._roll_call
        )
        self.published_plan = PublishedPlan(cell, journal, self.agenda)
        self._overtaking = Overtaking(journal, self.agenda, self.replanner, solver)
        self._lateness = Lateness(cell, journal, self.agenda, self.replanner, self.published_plan)
        self.feed = Feed(journal)
        self.stopping = False
        """The process is about to end, so the cell must not be started again."""
        self._registrar = Registrar(cell, journal, simulated=hardware.simulated)
        self._solver = solver

    @property
    def state(self) -> CellState:
        return self.journal.state

    async def run(self) -> None:
        """Until cancelled. An unforeseen error ends it all: a restart is always safe."""
        drivers = self.hardware.stations
        try:
            async with asyncio.TaskGroup() as loops:
                loops.create_task(self.replanner.run())
                loops.create_task(self.rounds.run())
                loops.create_task(self._overtaking.run())
                loops.create_task(self._lateness.run())
                loops.create_task(self.executor.run())
                timers = Timers(self.cell, self.journal, self.agenda.options.max_open_wait)
                loops.create_task(timers.run())
                reminders = Reminders(self.cell, self.journal, self.published_plan.to_load)
                loops.create_task(reminders.run())
                for machine in self.cell.machines:
                    driver, lets_start = drivers[machine.name], self.executor.lets_start
                    runner = TaskRunner(
                        self.cell, self.journal, machine, driver, lets_start, self._roll_call
                    )
                    loops.create_task(runner.run())
        finally:
            self._solver.close()
            await asyncio.gather(self.hardware.arm.close(), *(d.close() for d in drivers.values()))

    async def start(self, actor: str) -> None:
        """Not behind other clients' changes: a halt or pause that came later would overtake it."""

        def decide(state: CellState) -> list[Event]:
            if self.stopping:
                raise ConflictError("the supervisor is stopping")
            return cell_actions.start(state)

        await self.journal.commit(decide, actor)

    async def come_to_rest(self) -> None:
        """Before the process ends: let the move under way finish, so that nothing is in doubt."""
        self.stopping = True
        with suppress(StoreError):
            await self.journal.commit(cell_actions.pause)
        try:
            async with asyncio.timeout(SHUTDOWN_SECONDS):
                await self.journal.until(lambda _: not self.executor.on_shift)
        except TimeoutError:
            await self.executor.halt(SUPERVISOR)

    async def act(
        self, decide: Decision, actor: str, also: Change | None = None
    ) -> Sequence[Event]:
        """Commit a client's change."""
        async with self.journal.requests:
            return await self.journal.commit(decide, actor, also)

    async def save_types(
        self,
        treatments: Sequence[Treatment],
        actor: str,
        *,
        retired: bool = False,
        for_waiting: bool = False,
    ) -> int:
        """Returns how many waiting samples have been given their type's new treatment."""
        codes = tuple(treatment.code for treatment in treatments)
        saved = [TypesSaved(codes), *(TypeRetired(code) for code in codes if retired)]

        def decide(state: CellState) -> list[Event]:
            return [*saved, *apply_to_waiting(state, self.cell, treatments if for_waiting else ())]

        save = partial(save_types, treatments=treatments, retired=retired)
        return len(await self.act(decide, actor, save)) - len(saved)

    async def administer(self, change: Callable[[Connection], T]) -> T:
        """Commit a change that leaves the state of the cell alone."""
        async with self.journal.requests:
            return await self.database.write(change)

    async def register(
        self, rows: Mapping[int, Registration], actor: str, malformed: Sequence[Flaw] = ()
    ) -> int:
        """Register a flow, given by row number. Returns how many of its samples were new."""
        return await self._registrar.register(rows, actor, malformed)

    async def find(self, sample_id: str) -> Sample | None:
        if sample := self.state.samples.get(sample_id):
            return sample
        return (await self.database.read(partial(load_samples, ids=[sample_id]))).get(sample_id)
