"""Improving the plan in rounds while the arm works, and keeping the bound that they prove."""

import logging
from contextlib import suppress
from dataclasses import replace

from planner import Plan, PlanError, ProblemError
from supervisor.errors import StoreError
from supervisor.replanning.agenda import Agenda, Forecast, without
from supervisor.replanning.child_process import SolverError
from supervisor.replanning.replanner import ROUTINE, Replanner
from supervisor.replanning.solver import INSTANT_METHODS, Solver
from supervisor.state.cell_events import CellPaused, CellStarted, alarm_off, alarm_on
from supervisor.state.event import Entry
from supervisor.state.sample_events import SampleEnded, SampleLoaded, SampleRegistered
from supervisor.store.journal import Journal

logger = logging.getLogger(__name__)

# In seconds of cell time.
FIRST_REST, LONGEST_REST = 15, 480
"""Between rounds. It doubles from one to the other, and starts anew when the problem changes."""
LONGEST_ROUND = 240
"""When time runs faster, a full round would come back to a cell that has long moved on."""
DRIFT = 180
"""A round begins at once when the expected end has slipped by this much."""

KEEP_THE_BOUND = (*ROUTINE, SampleRegistered, SampleLoaded, SampleEnded, CellStarted, CellPaused)
"""Events that cannot make the remaining work any shorter than was planned for."""


class Rounds:
    def __init__(
        self, journal: Journal, agenda: Agenda, replanner: Replanner, solver: Solver
    ) -> None:
        self._journal = journal
        self._agenda = agenda
        self._replanner = replanner
        self._solver = solver
        self._count = 0
        self._proof: Forecast | None = None
        self._upsets = 0
        self._end_at_last_round = 0.0
        journal.listeners.append(self._notice)

    async def run(self) -> None:
        if self._agenda.options.method in INSTANT_METHODS:
            return
        due = self._replanner.round_due
        rest: int | None = None
        while True:
            with suppress(TimeoutError):
                async with self._journal.clock.timeout(rest):
                    await due.wait()
            await self._replanner.settled()
            rest = FIRST_REST if due.is_set() or not rest else min(2 * rest, LONGEST_REST)
            due.clear()
            with suppress(StoreError):  # The journal has raised the alarm.
                if not await self._round():
                    rest = None

    def watch_drift(self, forecast: Forecast) -> None:
        if forecast.end > self._end_at_last_round + DRIFT:
            self._end_at_last_round = forecast.end
            self._replanner.round_due.set()

    def with_bound(self, forecast: Forecast) -> Plan:
        """The forecast's plan with the best bound that is known to hold for it."""
        plan = replace(forecast.plan, method=self._agenda.options.method)
        proof = self._proof
        if proof is None:
            return plan
        bound = 0
        if proof.problem == forecast.problem:
            bound = proof.plan.lower_bound
        elif self._still_covers(proof, forecast):
            bound = int(proof.plan.lower_bound - (forecast.origin - proof.origin))
        # Stations that work faster than their treatments say can undercut any bound.
        bound = bound if bound <= plan.makespan else 0
        return replace(plan, lower_bound=max(bound, plan.lower_bound), stages=proof.plan.stages)

    def _still_covers(self, proof: Forecast, forecast: Forecast) -> bool:
        """No sample has been dropped from the plan, or loaded sooner than was allowed for."""
        state = self._journal.state
        dropped = (s for key, s in state.samples.items() if key not in forecast.ends)
        unplanned = {sample.id for sample in dropped if not state.is_moving(sample)}
        return all(
            sample.code not in unplanned and (sample.started or sample.ready <= 0)
            for sample in proof.problem.samples
        )

    async def _round(self) -> bool:
        """Whether another round is worth having before anything changes."""
        forecast = self._agenda.forecast()
        if forecast is None or not forecast.plan.moves:
            return forecast is None
        self._end_at_last_round = forecast.end
        try:
            improved = await self._improve(forecast)
        except (SolverError, ProblemError, PlanError) as error:
            logger.warning("a planning round failed: %s", error)
            message = f"A planning round failed: {error}"
            await self._journal.commit(alarm_on("solver_fault", "", message))
            return True
        await self._journal.commit(alarm_off("solver_fault"))
        return improved or self._journal.state.running

    async def _improve(self, start: Forecast) -> bool:
        agenda, speed = self._agenda, self._journal.clock.speed
        self._count += 1
        seconds = min(agenda.options.seconds, max(1, LONGEST_ROUND / speed))
        options = replace(agenda.pace.options, seconds=seconds)
        options = replace(options, seed=options.seed + self._count)
        # The arm does not wait, so the moves that it will have begun by then must stay first.
        meanwhile = (1.2 * seconds + 1) * speed if self._journal.state.running else -1
        frozen = sum(move.start <= meanwhile for move in start.plan.moves)
        upsets = self._upsets
        with agenda.moves_begun() as begun:
            plan = await self._solver.improve(start.problem, options, start.plan.legs, frozen)
            if upsets == self._upsets:
                self._proof = replace(start, plan=plan)
            reception = await self._replanner.offer(plan, begun, if_better=True)
        if reception == "does not fit":
            # The cell has moved on in another way. Most of what was found is still good.
            hint = without(plan.legs, begun)
            with agenda.moves_begun() as begun, suppress(ProblemError):
                plan = await self._solver.instant(agenda.problem(), agenda.pace.options, hint)
                reception = await self._replanner.offer(plan, begun, if_better=True)
        return reception != "no better"

    def _notice(self, entry: Entry) -> None:
        if isinstance(entry.event, CellStarted):
            self._replanner.round_due.set()
        if not isinstance(entry.event, KEEP_THE_BOUND):
            self._proof = None
            self._upsets += 1
