"""Improving the plan in rounds while the arm works, and keeping the bound that they prove."""

import logging
from contextlib import suppress
from dataclasses import replace

from planner import Goal, Plan, PlanError, ProblemError
from supervisor.errors import StoreError
from supervisor.replanning.agenda import Agenda, Forecast, without
from supervisor.replanning.child_process import SolverError
from supervisor.replanning.replanner import ROUTINE, Replanner
from supervisor.replanning.solver import INSTANT_METHODS, Solver
from supervisor.state.cell_events import CellPaused, CellStarted, alarm_off, alarm_on
from supervisor.state.event import Entry
from supervisor.state.move_events import MoveStarted
from supervisor.state.sample_events import SampleEnded, SampleLoaded, SampleRegistered
from supervisor.store.journal import Journal

logger = logging.getLogger(__name__)

# In seconds of cell time.
FIRST_REST, LONG_REST, LONGEST_REST = 15, 480, 1920
"""Between rounds. It grows to the second while they gain, and faster to the third if they do not.
It starts anew when the problem changes."""
SETTLED_REST, STEADY = 120, 1500
"""For turnaround, a round after so long a rest leaves the moves of the next so many seconds alone.
People rely on the expected ends, and what is left to gain there is little."""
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
        self._searching = False
        self._idle_until: float | None = None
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
            rested = 0 if due.is_set() else rest or 0
            due.clear()
            rest = FIRST_REST
            self._searching = True
            with suppress(StoreError):  # The journal has raised the alarm.
                rest = await self._round(rested)
            self._searching = False
            self._journal.wake()

    def watch_drift(self, forecast: Forecast) -> None:
        if forecast.end > self._end_at_last_round + DRIFT:
            self._end_at_last_round = forecast.end
            self._replanner.round_due.set()

    def worth_waiting(self, forecast: Forecast) -> float:
        """For how many seconds the arm should not begin, to let a round end first.

        It does so only in an empty cell, once, where the wrong first bottle would make one late.
        """
        now = self._journal.clock.now()
        is_coming = self._searching or self._replanner.round_due.is_set()
        if not (is_coming and self._journal.state.running):
            return 0
        if self._idle_until is None and self._first_move_matters(forecast):
            self._idle_until = now + self._round_seconds()[1]
        return max(0, (self._idle_until or now) - now)

    def with_bound(self, forecast: Forecast) -> Plan:
        """The forecast's plan with the best bound that is known to hold for it."""
        plan = replace(forecast.plan, method=self._agenda.options.method)
        if plan.overruns:
            stays = filter(self._agenda.pace.passes_limit, forecast.figures.stays)
            plan = replace(plan, overruns=tuple(dict.fromkeys(stay.sample for stay in stays)))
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

    def _first_move_matters(self, forecast: Forecast) -> bool:
        options, samples = self._agenda.options, forecast.problem.samples
        heeds_due_times = options.goal == Goal.TURNAROUND and options.method not in INSTANT_METHODS
        is_empty = not any(sample.started for sample in samples)
        return heeds_due_times and is_empty and bool(forecast.figures.lateness)

    def _round_seconds(self) -> tuple[float, float]:
        """Its budget in wall time, and the cell time after which its result is surely in."""
        speed = self._journal.clock.speed
        seconds = min(self._agenda.options.seconds, max(1, LONGEST_ROUND / speed))
        return seconds, (1.2 * seconds + 1) * speed

    def _still_covers(self, proof: Forecast, forecast: Forecast) -> bool:
        """No sample has been dropped from the plan, or loaded sooner than was allowed for."""
        state = self._journal.state
        dropped = (s for key, s in state.samples.items() if key not in forecast.ends)
        unplanned = {sample.id for sample in dropped if not state.is_moving(sample)}
        return all(
            sample.code not in unplanned and (sample.started or sample.ready <= 0)
            for sample in proof.problem.samples
        )

    async def _round(self, rested: int) -> int | None:
        """The rest to have after it. None if no round is worth having before anything changes."""
        longer = max(FIRST_REST, min(2 * rested, LONG_REST))
        forecast = self._agenda.forecast()
        if forecast is None or not forecast.plan.moves:
            return longer if forecast is None else None
        self._end_at_last_round = forecast.end
        try:
            improved = await self._improve(forecast, self._steady_seconds(forecast, rested))
        except (SolverError, ProblemError, PlanError) as error:
            logger.warning("a planning round failed: %s", error)
            message = f"A planning round failed: {error}"
            await self._journal.commit(alarm_on("solver_fault", "", message))
            return longer
        await self._journal.commit(alarm_off("solver_fault"))
        if improved:
            return longer
        return max(longer, min(4 * rested, LONGEST_REST)) if self._journal.state.running else None

    def _steady_seconds(self, forecast: Forecast, rested: int) -> int:
        is_settled = rested >= SETTLED_REST and self._agenda.options.goal == Goal.TURNAROUND
        in_trouble = forecast.plan.overruns or forecast.figures.lateness
        return STEADY if is_settled and not in_trouble else 0

    async def _improve(self, start: Forecast, steady: int) -> bool:
        agenda = self._agenda
        self._count += 1
        seconds, meanwhile = self._round_seconds()
        options = replace(agenda.pace.options, seconds=seconds)
        options = replace(options, seed=options.seed + self._count)
        frozen = 0
        if self._journal.state.running and not self.worth_waiting(start):
            # The arm goes on, so the moves that it will have begun by then must stay first.
            frozen = sum(move.start <= max(meanwhile, steady) for move in start.plan.moves)
        if steady and frozen == len(start.plan.moves):
            return False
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
        if reception == "adopted":
            self._end_at_last_round = start.origin + plan.makespan
        return reception != "no better"

    def _notice(self, entry: Entry) -> None:
        if isinstance(entry.event, CellStarted):
            self._replanner.round_due.set()
        if isinstance(entry.event, MoveStarted):
            self._idle_until = None
        if not isinstance(entry.event, KEEP_THE_BOUND):
            self._proof = None
            self._upsets += 1
