"""Keeping the agenda valid and complete, whatever happens."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf
from typing import Literal

import planner
from planner import DeadlockError, Leg, Plan, PlanError, Problem, ProblemError, Urgency
from supervisor.cell.config import Cell
from supervisor.errors import StoreError
from supervisor.replanning.agenda import Agenda, Forecast, without
from supervisor.replanning.patience import gives_up_at
from supervisor.replanning.solver import Solver
from supervisor.state.cell import CellState
from supervisor.state.cell_events import PlanAdopted, alarm_off, alarm_on
from supervisor.state.event import Entry, Event
from supervisor.state.move_events import ArmSent, MoveAdvanced, MoveEnded, MoveStarted
from supervisor.state.sample_events import TreatmentCut, UrgencyChanged
from supervisor.state.task_events import TaskEnded, TaskStarted
from supervisor.store.journal import Journal

ROUTINE = (ArmSent, MoveStarted, MoveAdvanced, MoveEnded, TaskStarted, TaskEnded, PlanAdopted)
"""Events that outdate no order, unless they end a station's fault."""
BURST_SECONDS = 1
"""Changes that follow each other within this time are planned for together."""

Reception = Literal["adopted", "no better", "does not fit"]


class Replanner:
    def __init__(self, cell: Cell, journal: Journal, agenda: Agenda, solver: Solver) -> None:
        self.round_due = asyncio.Event()
        """Set when the problem has changed enough to be worth a round at once."""
        self._cell = cell
        self._journal = journal
        self._agenda = agenda
        self._solver = solver
        self._outdated = asyncio.Event()
        self._outdated.set()
        self._settled = asyncio.Event()
        self._unavailable = journal.state.unavailable
        self._untangle_at = inf
        """When a deadlock is to be looked at again, if no station has come back by then."""
        journal.listeners.append(self._notice)

    async def run(self) -> None:
        clock = self._journal.clock
        while True:
            left = None if self._untangle_at == inf else self._untangle_at - clock.now()
            with suppress(TimeoutError):
                async with clock.timeout(left):
                    await self._outdated.wait()
            self._outdated.clear()
            self._untangle_at = inf
            with suppress(StoreError):  # The journal has raised the alarm.
                await self._mend()
            if not self._outdated.is_set():
                self._settled.set()
            await clock.sleep(BURST_SECONDS)

    def request(self) -> None:
        """Have the agenda looked at, and mended if it no longer fits."""
        self._settled.clear()
        self._outdated.set()

    async def settled(self) -> None:
        """Wait until every change so far has been planned for."""
        await self._settled.wait()

    async def offer(self, plan: Plan, begun: Sequence[Leg], *, if_better: bool) -> Reception:
        """Adopt the plan if it fits the state. `begun` grows as the arm works on."""
        while True:
            held = self._agenda.legs
            legs = without(plan.legs, begun)
            # In a thread, as a station's signal must not wait for this.
            reception = await asyncio.to_thread(self._judge, legs, held if if_better else None)
            async with self._journal.writing:
                if self._agenda.legs is held:  # Or else a move has begun meanwhile.
                    if reception != "adopted":
                        return reception
                    self._agenda.adopt(legs)
                    break
        method = self._agenda.options.method
        await self._journal.record(PlanAdopted(method, len(legs), plan.makespan, plan.lower_bound))
        return reception

    def _judge(self, legs: tuple[Leg, ...], rival: tuple[Leg, ...] | None) -> Reception:
        if legs == rival:
            return "no better"
        agenda = self._agenda
        candidate = agenda.forecast(legs)
        if candidate is None or not self._passes_check(candidate):
            return "does not fit"
        if rival is None:
            return "adopted"
        incumbent = agenda.timed(candidate.problem, rival)
        if incumbent is None:
            return "does not fit"
        better = planner.better(candidate.problem, candidate.plan, incumbent, agenda.pace.options)
        return "adopted" if better else "no better"

    async def _mend(self) -> None:
        agenda = self._agenda
        problem, legs = agenda.problem(), agenda.legs
        try:
            with agenda.moves_begun() as begun:
                if await asyncio.to_thread(agenda.timed, problem, legs) is None:
                    await self._plan_anew(problem, legs, begun)
        except (ProblemError, PlanError) as error:
            deadlock = isinstance(error, DeadlockError)
            if not deadlock or not await self._journal.commit(self._untangle):
                await self._journal.commit(alarm_on("no_plan", "", f"No plan can be made: {error}"))
        else:
            await self._journal.commit(alarm_off("no_plan"))

    async def _plan_anew(self, problem: Problem, hint: Sequence[Leg], begun: Sequence[Leg]) -> None:
        plan = await self._solver.instant(problem, self._agenda.pace.options, hint)
        if await self.offer(plan, begun, if_better=False) == "adopted":
            self.round_due.set()
        elif _undated(self._agenda.problem()) == _undated(problem):
            raise PlanError("the planner's answer does not fit the cell")
        else:
            self.request()  # The cell has changed meanwhile.

    def _untangle(self, state: CellState) -> list[Event]:
        """Bottles wait for each other's stations: cut one short, on a decapper if possible.

        No plan leads here. It takes a station that fails after the bottles have set out.
        """
        if not state.running:
            return []
        problem = self._agenda.problem()
        single = {station.name for station in problem.stations if station.capacity == 1}
        full = single & {sample.source for sample in problem.samples}

        def is_stuck(sample: planner.Sample) -> bool:
            return all(route and full.issuperset(route[0].stations) for route in sample.routes)

        tangled = [
            sample
            for sample in problem.samples
            if sample.started and not state.samples[sample.code].ending
            if any(step.cap is None for step in sample.routes[0])
        ]
        if not tangled:
            return []
        sample = min(
            tangled, key=lambda s: (not is_stuck(s), not s.cap_at, s.source != s.cap_at, -s.urgency)
        )
        limit = self._agenda.options.max_open_wait
        time = gives_up_at(self._cell, state, state.samples[sample.code], limit)
        if time > self._journal.clock.now():
            self._untangle_at = time
            return []
        reason = "bottles blocked each other after a change of plan"
        return [TreatmentCut(sample.code, "failed", reason)]

    def _passes_check(self, forecast: Forecast) -> bool:
        strict = self._agenda.options.urgency == Urgency.STRICT
        try:
            plan = forecast.plan
            planner.check(
                forecast.problem, plan.moves, strict_urgency=strict, overruns=plan.overruns
            )
        except PlanError:
            return False
        return True

    def _notice(self, entry: Entry) -> None:
        unavailable, self._unavailable = self._unavailable, self._journal.state.unavailable
        if unavailable != self._unavailable or not isinstance(entry.event, ROUTINE):
            self.request()
        if isinstance(entry.event, UrgencyChanged):
            self.round_due.set()


def _undated(problem: Problem) -> Problem:
    """Without what changes by the passing of time alone, and has no bearing on what fits."""
    samples = (replace(sample, registered=0, due=None) for sample in problem.samples)
    return replace(problem, samples=tuple(samples))
