"""Anything at any moment, on SICP and on random labs. For more: A465_SEEDS=1000, or 500:1000."""

import asyncio
import os

import pytest

from planner import Options, Urgency
from supervisor.state.sample_events import TreatmentCut
from tests.supervisor.mayhem import Mayhem
from tests.supervisor.random_labs import random_lab
from tests.supervisor.rig import TYPES, QuickSolver, Rig, in_virtual_time

SEEDS = range(*map(int, os.environ.get("A465_SEEDS", "12").split(":")))


class SolverWithoutRounds(QuickSolver):
    """Rounds that find nothing would take a fifth of a run's time."""

    async def improve(self, problem, options, hint, frozen):
        await asyncio.Event().wait()


@pytest.mark.parametrize("seed", SEEDS)
@in_virtual_time
async def test_no_damage_no_wrong_result_no_silent_stall_and_no_needless_failure(tmp_path, seed):
    await run_seed(tmp_path, seed)


async def run_seed(folder, seed):
    cell, types = random_lab(seed) if seed % 2 else (None, TYPES)
    urgency = [Urgency.PRIORITY, Urgency.PRIORITY, Urgency.STRICT, Urgency.IGNORE][seed // 2 % 4]
    options = Options(urgency=urgency, max_open_wait=[300, 300, 0, None, 150][seed % 5])
    jitter = [0, 0.1, 0.3][seed % 3]
    solver = QuickSolver if seed % 7 == 0 else SolverWithoutRounds
    lab = {"cell": cell, "types": types, "options": options}
    async with Rig(folder, jitter=jitter, seed=seed, solver=solver, **lab) as rig:
        mayhem = Mayhem(rig, seed)
        await mayhem.arrive()
        await mayhem.arrive()
        await rig.start()
        for _ in range(9):
            await mayhem.mild_step()
        await mayhem.recover()
        await mayhem.outlast_the_outage()
        assert rig.events(TreatmentCut) == []
        for _ in range(28):
            await mayhem.step()
        await mayhem.run_empty()
        await mayhem.invariants.poll()
        for sample_id in rig.ids:
            await mayhem.account_for(sample_id)
        return mayhem.happened
