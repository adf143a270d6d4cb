"""Arrivals, jitter, faults, cancellations and restarts at random. For more: A465_SEEDS=1000."""

import os

import pytest

from planner import Options, Urgency
from tests.supervisor.mayhem import Mayhem
from tests.supervisor.rig import Rig, in_virtual_time


@pytest.mark.parametrize("seed", range(int(os.environ.get("A465_SEEDS", "10"))))
@in_virtual_time
async def test_no_damage_no_deadlock_and_no_lost_sample(tmp_path, seed):
    urgency = [Urgency.PRIORITY, Urgency.PRIORITY, Urgency.STRICT, Urgency.IGNORE][seed % 4]
    options = Options(urgency=urgency, max_open_wait=[300, 300, 0, None, 60][seed % 5])
    async with Rig(tmp_path, jitter=[0, 0.1, 0.3][seed % 3], seed=seed, options=options) as rig:
        mayhem = Mayhem(rig, seed)
        await mayhem.arrive()
        await rig.start()
        for _ in range(40):
            await mayhem.step()
        await mayhem.wind_down()
        for sample_id in rig.ids:
            await mayhem.account_for(sample_id)
