"""The bars of the live Gantt chart."""

import tempfile
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drivers.simulated.virtual_time import run_virtually
from supervisor.api.routes.timeline import get_timeline
from supervisor.api.views import timeline_past
from supervisor.state.decisions import samples as sample_actions
from tests.supervisor.api.lab import Lab
from tests.supervisor.rig import TYPES, Rig, in_virtual_time


async def timeline(rig, **query):
    return await get_timeline(rig.supervisor, None, **query)


def durations(line):
    """For each stay: where, how long it is worked on, how long it waits, and whether open."""
    return [
        (stay.station, round(stay.ready - stay.arrive), round(stay.leave - stay.ready), stay.open)
        for stay in line.stays
    ]


def assert_sound(line):
    """The arm does one thing at a time, and a bottle is in one place at a time."""
    spans = defaultdict(list)
    for trip in line.trips:
        spans[None].append((trip.start, trip.end))
        if trip.sample:
            spans[trip.sample].append((trip.start, trip.end))
    for stay in line.stays:
        spans[stay.sample] += [(stay.arrive, stay.ready), (stay.ready, stay.leave)]
    for whose, own in spans.items():
        times = [time for span in sorted(own) for time in span]
        assert all(earlier <= later + 1e-3 for earlier, later in pairwise(times)), (whose, own)
    assert set(line.urgencies) == set(spans) - {None}


@in_virtual_time
async def test_the_same_bars_are_first_planned_then_under_way_then_done(tmp_path):
    stays = [("decap1", 40, 0, True), ("pump1", 460, 0, True), ("decap1", 40, 0, False)]
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        await rig.clock.sleep(10)
        planned = await timeline(rig)
        assert durations(planned) == stays
        assert (planned.time, planned.end, planned.urgencies) == (10, 615, {"acid1": 0})
        assert planned.time < planned.bound <= planned.end
        assert planned.gap == pytest.approx((615 - planned.bound) / 605)
        await rig.start()
        for seconds in (5, 200, 1000):
            await rig.clock.sleep(seconds)
            line = await timeline(rig)
            assert durations(line) == stays
            assert [(t.start, t.end) for t in line.trips] == [
                (t.start, t.end) for t in planned.trips
            ]
        assert (line.end, line.gap, line.urgencies) == (None, None, {"acid1": 0})
        assert [trip.lane for trip in line.trips] == [None, None, None, 8]
        assert (await timeline(rig, past=60)).trips == []


@in_virtual_time
async def test_a_failed_task_is_a_wait_until_it_is_retried(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        rig.world.faults.fail_job("pump1")
        await rig.start()
        await rig.until(lambda state: state.faulty)
        await rig.clock.sleep(100)
        assert durations(await timeline(rig))[1][2:] == (100, True)
        await rig.act(sample_actions.judge_task, sample_id="acid1", verdict="retry")
        await rig.finish()
        _, failed, retried, _ = durations(await timeline(rig))
        assert (failed[2], retried) == (100, ("pump1", 460, 0, True))


@in_virtual_time
async def test_cooling_that_is_cut_short_ends_there(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("cold")
        await rig.start()
        await rig.until_task("cold1", "cool")
        await rig.clock.sleep(200)
        await rig.cancel("cold1")
        await rig.finish()
        assert durations(await timeline(rig))[0][:2] == ("cooler", 200)


@in_virtual_time
async def test_only_the_tail_of_the_log_is_read_wherever_it_begins(tmp_path, monkeypatch):
    async with Rig(tmp_path) as rig:
        await rig.register("both", "brine", "big")
        await rig.start()
        await rig.finish()
        whole = await timeline(rig)
        for most in range(1, 50):
            monkeypatch.setattr(timeline_past, "MOST_EVENTS", most)
            tail = await timeline(rig)
            assert_sound(tail)
            assert set(tail.stays) <= set(whole.stays)
            assert len(tail.trips) <= most
        assert 0 < len(tail.stays) < len(whole.stays)


@in_virtual_time
async def test_a_restored_backup_has_its_past(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        await rig.start()
        await rig.finish()
        before = await timeline(rig)
        await rig.restore(rig.back_up())
        after = await timeline(rig)
        assert len(after.stays) == 3
        assert (after.stays, after.trips) == (before.stays, before.trips)


@settings(derandomize=True, deadline=None, max_examples=15)
@given(
    st.lists(st.sampled_from(list(TYPES)), min_size=1, max_size=4),
    st.lists(
        st.tuples(st.integers(1, 500), st.sampled_from(["look", "halt", "crash", "cancel"])),
        max_size=6,
    ),
)
def test_bars_never_overlap_and_each_bottle_arrives_once(types, happenings):
    async def day(folder):
        async with Rig(folder, jitter=0.1) as rig:
            ids = await rig.register(*types)
            await rig.start()
            for seconds, happening in happenings:
                await rig.clock.sleep(seconds)
                if happening == "halt":
                    await rig.supervisor.executor.halt("test")
                elif happening == "crash":
                    await rig.restart(after=50)
                elif happening == "cancel" and ids[0] in rig.state.samples:
                    await rig.cancel(ids[0])
                await rig.clock.sleep(3)
                assert_sound(await timeline(rig))
                await rig.recover()
                assert_sound(await timeline(rig))
            await rig.finish()
            line = await timeline(rig)
            assert_sound(line)
            out = [sample for sample in ids if rig.world.find(sample)[0] == "exit"]
            assert sorted((trip.sample, trip.lane) for trip in line.trips if trip.lane) == sorted(
                (sample, rig.world.find(sample)[1]) for sample in out
            )

    with tempfile.TemporaryDirectory() as folder:
        run_virtually(day(Path(folder)))


def test_a_viewer_gets_it_with_the_names_that_a_plan_has(tmp_path):
    with Lab(tmp_path) as lab, lab.client("viewer") as viewer:
        lab.flow({"id": "L-1", "type": "cold", "position": 37})
        lab.get("/plan")
        trips = viewer.get("/timeline").json()["trips"]
        assert [(t["from"], t["to"]) for t in trips] == [("rack", "cooler"), ("cooler", "exit")]
        assert viewer.get("/timeline?past=-1").status_code == 422
