"""Rounds of improvement, and the processes that they run in."""

import asyncio
import os
import time
from functools import partial

import pytest

import planner
from planner import Method, Options, ProblemError
from supervisor.cell.file import sicp
from supervisor.cell.problem import flow_problem
from supervisor.replanning.child_process import Child, SolverError
from supervisor.replanning.solver import ChildSolver
from supervisor.state.cell_events import PlanAdopted
from tests.supervisor.rig import TYPES, QuickSolver, Rig, in_virtual_time

FLOW = ("acid", "water", "dense", "brine", "cold")


class PoorAtFirst(QuickSolver):
    """Starts with one sample after the other, and takes 100 s to find something better."""

    async def instant(self, problem, options, hint):
        if hint:
            return await super().instant(problem, options, hint)
        legs = planner.first_plan(problem, options).legs
        codes = [sample.code for sample in problem.samples]
        return planner.schedule(problem, sorted(legs, key=lambda m: codes.index(m.sample)), options)

    async def improve(self, problem, options, hint, frozen):
        await asyncio.sleep(options.seconds)
        return planner.first_plan(problem, options, hint[:frozen])


@in_virtual_time
async def test_a_better_plan_is_adopted_while_the_arm_works(tmp_path):
    async with Rig(tmp_path, solver=PoorAtFirst, options=Options(seconds=100)) as rig:
        await rig.register(*FLOW)
        await rig.start()
        await rig.until(lambda state: state.move, within=2)
        await rig.finish()
        await rig.assert_done()
        one_by_one = rig.events(PlanAdopted)[0].makespan
        assert rig.clock.now() < 0.7 * one_by_one


@in_virtual_time
async def test_the_reported_bound_never_exceeds_what_is_then_carried_out(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register(*FLOW)
        await rig.start()
        await rig.until_task("brine4", "cool")
        await rig.cancel("brine4")  # What was proved with it no longer holds.
        promised = []
        while rig.state.samples:
            if (forecast := rig.supervisor.agenda.forecast()) and forecast.plan.moves:
                bound = rig.supervisor.rounds.with_bound(forecast).lower_bound
                promised.append(forecast.origin + bound)
            await rig.clock.sleep(7)
        end = max(event["time"] for event in rig.world.log)
        assert 0.5 * end < max(promised) <= end


@pytest.mark.parametrize(
    ("work", "deadline", "message"),
    [
        (partial(os._exit, 1), 60, "died"),
        (partial(time.sleep, 600), 0.1, "no answer"),
        (partial(divmod, 1, 0), 60, "ZeroDivisionError"),
    ],
)
def test_a_child_that_dies_overruns_or_fails_is_reported_and_the_next_call_works(
    work, deadline, message
):
    async def main():
        child = Child()
        try:
            with pytest.raises(SolverError, match=message):
                await child.call(work, deadline)
            assert await child.call(partial(divmod, 7, 2), 60) == (3, 1)
        finally:
            child.end()

    asyncio.run(main())


def test_a_plan_and_a_refusal_come_back_from_the_child():
    async def main():
        solver, options = ChildSolver(), Options(Method.GREEDY)
        problem = flow_problem(sicp(), [TYPES["acid"]])
        try:
            assert (await solver.instant(problem, options, ())).makespan == 605
            with pytest.raises(ProblemError, match="acid"):
                await solver.instant(flow_problem(sicp(), [TYPES["acid"]] * 2), options, ())
        finally:
            solver.close()

    asyncio.run(main())


@pytest.mark.parametrize("method", [Method.AUTO, Method.GREEDY])
@in_virtual_time
async def test_an_arrival_does_not_wait_for_moves_that_are_far_off(tmp_path, method):
    async with Rig(tmp_path, options=Options(method)) as rig:
        await rig.register("brine")
        await rig.start()
        await rig.clock.sleep(300)
        await rig.register("acid")
        await rig.until(lambda state: state.move, within=60)
        assert rig.state.move.sample == "acid2"


@in_virtual_time
async def test_rounds_grow_rarer_and_leave_the_near_moves_alone_once_the_plan_has_settled(tmp_path):
    rounds = []

    class Watched(QuickSolver):
        async def improve(self, problem, options, hint, frozen):
            plan = planner.schedule(problem, hint, options)
            rounds.append((rig.clock.now(), plan.moves[frozen].start))
            return plan

    async with Rig(tmp_path, solver=Watched, options=sicp().planning.options) as rig:
        await rig.register(*["acid"] * 8)
        await rig.start()
        await rig.finish()
    assert 4 <= len(rounds) <= 7
    assert all(first_free < 600 for time, first_free in rounds if time < 100)
    assert all(first_free > 1500 for time, first_free in rounds if time > 300)
