"""One running supervisor: its parts put together, and the door that requests come in by."""

import asyncio
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial

from planner import Options
from supervisor.actions import cell as cell_actions
from supervisor.actions.registration import register
from supervisor.cell.config import Cell
from supervisor.cell.treatment import Treatment
from supervisor.errors import StoreError
from supervisor.execution.attendant import Attendant
from supervisor.execution.executor import Executor
from supervisor.execution.watch import Watch
from supervisor.feed import Feed
from supervisor.hardware import Hardware
from supervisor.journal import Change, Decision, Journal
from supervisor.planning.agenda import Agenda, Forecast
from supervisor.planning.holds import find_holds
from supervisor.planning.loading import loading_list
from supervisor.planning.replanner import Replanner
from supervisor.planning.rounds import Rounds
from supervisor.planning.solver import Solver
from supervisor.state.admin_events import TypesSaved
from supervisor.state.cell import CellState
from supervisor.state.event import SUPERVISOR, Entry, Event
from supervisor.state.sample import Registration, Sample
from supervisor.state.sample_events import SampleRegistered
from supervisor.store.sample_types import save_types, types_in_use
from supervisor.store.state import load_samples

SHUTDOWN_SECONDS = 75
"""In wall time: how long the move under way may take to end before the arm is halted."""
FORECAST_SECONDS = 1
"""In wall time: how long clients share one forecast while nothing happens."""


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
        self.replanner = Replanner(journal, self.agenda, solver)
        self.rounds = Rounds(journal, self.agenda, self.replanner, solver)
        self.executor = Executor(
            cell, journal, hardware.arm, self.agenda, self.replanner, self.rounds
        )
        self.feed = Feed(journal)
        self._solver = solver
        self._forecast: Forecast | None = None
        journal.listeners.append(self._outdate_forecast)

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
                loops.create_task(self.executor.run())
                watch = Watch(self.cell, self.journal, self.agenda.options.max_open_wait)
                loops.create_task(watch.run())
                for machine in self.cell.machines:
                    attendant = Attendant(self.cell, self.journal, machine, drivers[machine.name])
                    loops.create_task(attendant.run())
        finally:
            self._solver.close()
            await asyncio.gather(self.hardware.arm.close(), *(d.close() for d in drivers.values()))

    async def come_to_rest(self) -> None:
        """Before the process ends: let the move under way finish, so that nothing is in doubt."""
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

    async def save_types(self, treatments: Sequence[Treatment], actor: str) -> None:
        saved = TypesSaved(tuple(treatment.code for treatment in treatments))
        await self.act(lambda _: [saved], actor, partial(save_types, treatments=treatments))

    async def register(self, rows: Mapping[int, Registration], actor: str) -> int:
        """Register a flow, given by row number. Returns how many of its samples were new."""
        ids = [asked.id for asked in rows.values()]
        codes = list({asked.type for asked in rows.values()})
        async with self.journal.requests:
            stored, types = await self.database.read(
                lambda connection: (load_samples(connection, ids), types_in_use(connection, codes))
            )

            def decide(state: CellState) -> list[Event]:
                # A request that was cut off may have been committed since the read.
                known = stored | {key: state.samples[key] for key in ids if key in state.samples}
                simulated = self.hardware.simulated
                return register(state, self.cell, rows, known, types, simulated=simulated)

            events = await self.journal.commit(decide, actor)
        return sum(isinstance(event, SampleRegistered) for event in events)

    async def find(self, sample_id: str) -> Sample | None:
        if sample := self.state.samples.get(sample_id):
            return sample
        return (await self.database.read(partial(load_samples, ids=[sample_id]))).get(sample_id)

    def to_load(self) -> list[tuple[Sample, int]]:
        """The bottles to put in the rack now, each with its position."""
        holds = find_holds(self.cell, self.state)
        return loading_list(self.cell, self.state, holds, self.agenda.legs)

    def forecast(self) -> Forecast | None:
        """For clients, who may ask far more often than it changes."""
        oldest = self.clock.now() - FORECAST_SECONDS * self.clock.speed
        last = self._forecast
        if last is None or last.origin < oldest or len(last.plan.moves) != len(self.agenda.legs):
            self._forecast = self.agenda.forecast()
        return self._forecast

    def _outdate_forecast(self, entry: Entry) -> None:
        if not isinstance(entry.event, SampleRegistered):
            self._forecast = None
