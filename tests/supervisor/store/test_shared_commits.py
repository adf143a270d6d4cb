"""Flows that arrive together share a commit, and fare as if they had come one by one."""

import asyncio
import tempfile
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from drivers.simulated.virtual_time import run_virtually
from supervisor.errors import RefusalError, StoreError
from supervisor.state.sample import Registration
from supervisor.state.sample_events import SampleRegistered
from supervisor.store.state import load_state
from tests.supervisor.rig import Rig, in_virtual_time

ROWS = st.builds(
    Registration,
    st.sampled_from("abcde"),
    st.sampled_from(["acid", "acid", "water", "unknown"]),
    st.sampled_from([None, None, 1, 2]),
)


async def register(rig, number, flow):
    try:
        return await rig.supervisor.register(dict(enumerate(flow, start=1)), f"client {number}")
    except RefusalError as refusal:
        return type(refusal), refusal.flaws


async def outcome(flows, together):
    with tempfile.TemporaryDirectory() as folder:
        async with Rig(Path(folder)) as rig:
            requests = [register(rig, number, flow) for number, flow in enumerate(flows)]
            answers = await asyncio.gather(*requests) if together else [await r for r in requests]
            assert rig.database.read_now(load_state).samples == rig.state.samples
            logged = [e for e in rig.entries if isinstance(e.event, SampleRegistered)]
            return answers, [(entry.stamp.actor, entry.event) for entry in logged]


@settings(derandomize=True, deadline=None, max_examples=10, database=None)
@given(st.lists(st.lists(ROWS, min_size=1, max_size=2), min_size=4, max_size=10))
def test_together_is_the_same_as_one_by_one(flows):
    assert run_virtually(outcome(flows, True)) == run_virtually(outcome(flows, False))


@in_virtual_time
async def test_a_burst_takes_few_commits_and_none_is_confirmed_unless_written(tmp_path):
    async with Rig(tmp_path) as rig:
        write, commits = rig.database.write, []

        async def fails_once(change):
            commits.append(change)
            await asyncio.sleep(0.01)
            if len(commits) == 2:
                raise StoreError("cannot write: disk I/O error")
            return await write(change)

        rig.database.write = fails_once
        flows = [[Registration(f"s{n}", "acid")] for n in range(30)]
        answers = await asyncio.gather(*(register(rig, *flow) for flow in enumerate(flows)))
        confirmed = {f"s{n}" for n, answer in enumerate(answers) if answer == 1}
        assert len(commits) <= 5
        assert confirmed and rig.database.read_now(load_state).samples.keys() == confirmed
