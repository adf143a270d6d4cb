"""Where the planning is done: in child processes, under deadlines."""

import asyncio
import logging
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Protocol

import planner
from planner import Leg, Method, Options, Plan, PlanError, Problem, ProblemError
from supervisor.replanning.child_process import Child, SolverError

logger = logging.getLogger(__name__)

INSTANT_METHODS = (Method.LEGACY, Method.GREEDY)
HEAD, IDLE_SECONDS = 3, 180
# In wall seconds. With the longest round allowed, they keep a flow within its five minutes.
INSTANT_DEADLINE = 30
WARM_UP_DEADLINE = 150
ROUND_GRACE = 20


class Solver(Protocol):
    async def instant(self, problem: Problem, options: Options, hint: Sequence[Leg]) -> Plan:
        """A valid plan, at once."""

    async def improve(
        self, problem: Problem, options: Options, hint: Sequence[Leg], frozen: int
    ) -> Plan:
        """One round. Raises SolverError if the solver dies or overruns."""

    def close(self) -> None: ...


def instant_plan(problem: Problem, options: Options, hint: Sequence[Leg]) -> Plan:
    if options.method == Method.LEGACY:
        return planner.solve(problem, options)
    plan = planner.first_plan(problem, options, hint)
    # The head of the hint stays in it, however long the arm would stand idle until then.
    is_idle = any(move.start > IDLE_SECONDS for move in plan.moves[:HEAD])
    if hint and (is_idle or options.method == Method.GREEDY):
        with suppress(ProblemError):
            afresh = planner.first_plan(problem, options)
            return afresh if planner.better(problem, afresh, plan, options) else plan
    return plan


class ChildSolver:
    """Two children, so that a round never holds up the plan that the arm is waiting for."""

    def __init__(self, *, in_spare_time: bool = True) -> None:
        self._quick = Child()
        self._deep = Child(in_spare_time=in_spare_time)

    async def instant(self, problem: Problem, options: Options, hint: Sequence[Leg]) -> Plan:
        work = partial(instant_plan, problem, options, hint)
        try:
            return await self._quick.call(work, INSTANT_DEADLINE)
        except SolverError as error:
            logger.warning("planning in a thread instead: %s", error)
        try:
            return await asyncio.to_thread(work)
        except ProblemError:
            raise
        except Exception as error:
            # The same state would end the process again at each start, with no way to cancel it.
            logger.exception("the planner failed")
            raise PlanError(f"the planner failed: {error!r}") from error

    async def improve(
        self, problem: Problem, options: Options, hint: Sequence[Leg], frozen: int
    ) -> Plan:
        work = partial(planner.solve, problem, options, hint, frozen=frozen)
        await self.warm_up()
        return await self._deep.call(work, options.seconds * 1.1 + ROUND_GRACE)

    async def warm_up(self) -> None:
        """Load the compiled search, which takes a while the first time after an install."""
        if not self._deep.is_alive:
            await self._deep.call(planner.warm_up, WARM_UP_DEADLINE)

    def close(self) -> None:
        self._quick.end()
        self._deep.end()
