"""Every wait counts, wherever the bottle was and whatever the clocks did, and stays marked."""

from functools import partial

import pytest

from supervisor.api.views.result_tables import RESULTS
from supervisor.api.views.sample import results
from supervisor.cell.treatment import Treatment
from supervisor.state.cell_events import AlarmRaised
from supervisor.state.decisions.samples import judge_task
from supervisor.store.history import Search, find_samples
from tests.supervisor.rig import Rig, in_virtual_time

NIGHT = 40_000


async def supervisor_down(rig):
    await rig.restart(after=NIGHT)


async def power_cut(rig):
    await rig.cut_power(NIGHT)


async def in_the_gripper(rig):
    await rig.until(lambda state: state.move and state.move.phase == "carry")
    await rig.supervisor.executor.halt("test")
    await rig.clock.sleep(NIGHT)


async def in_the_gripper_with_no_power(rig):
    await rig.until(lambda state: state.move and state.move.phase == "carry")
    await rig.cut_power(NIGHT)


async def retried_in_the_morning(rig, fault="fail_job"):
    getattr(rig.world.faults, fault)("pump1")
    await rig.clock.sleep(NIGHT)
    await rig.act(judge_task, sample_id="acid1", verdict="retry")


async def hung_until_the_morning(rig):
    await retried_in_the_morning(rig, "silence")


async def over_before_the_power_cut_ended(rig):
    await rig.crash()
    await rig.clock.sleep(470)
    await rig.cut_power(NIGHT)


@pytest.mark.parametrize(
    "night",
    [
        supervisor_down,
        over_before_the_power_cut_ended,
        in_the_gripper,
        in_the_gripper_with_no_power,
        retried_in_the_morning,
        hung_until_the_morning,
    ],
)
@in_virtual_time
async def test_a_bottle_that_stood_open_all_night_is_marked(tmp_path, night):
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        await rig.start()
        await rig.until_task("acid1", "pump")
        await rig.clock.sleep(5)
        await night(rig)
        await rig.recover()
        await rig.finish()
        await rig.assert_done()
        assert "open_too_long" in [alarm.kind for alarm in rig.events(AlarmRaised)]
        sample = await rig.sample("acid1")
        (wait,) = results(sample).long_open_waits
        assert (wait.station, wait.limit) == ("pump1", 300)
        assert wait.seconds == pytest.approx(NIGHT, abs=500)
        assert results(sample).open_seconds > NIGHT
        assert "long_open_wait:pump1" in RESULTS.lines(sample, rig.cell)
        assert not sample.has_sound_results


@in_virtual_time
async def test_a_bottle_that_was_closed_as_the_supervisor_went_down_is_not_marked(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        await rig.start()
        await rig.until_task("acid1", "recap")
        await rig.clock.sleep(5)
        await supervisor_down(rig)
        await rig.recover()
        await rig.finish()
        sample = await rig.sample("acid1")
        assert sample.has_sound_results
        assert sample.open_seconds < 600


@in_virtual_time
async def test_a_power_cut_counts_for_a_window_and_shortens_no_task(tmp_path):
    timed = Treatment(code="timed", urgency=1, bottle="PLT100", lane=1, steps="cool 900..1200")
    async with Rig(tmp_path, types={"timed": timed}) as rig:
        await rig.register("timed")
        await rig.start()
        await rig.until_task("timed1", "cool")
        await power_cut(rig)
        await rig.start()
        await rig.finish()
        await rig.assert_done()
        (missed,) = results(await rig.sample("timed1")).missed_windows
        assert missed.seconds == pytest.approx(NIGHT + 900, abs=5)


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize("step", [-3600, 3600])
@in_virtual_time
async def test_a_step_of_the_wall_clock_changes_no_time_and_hides_no_sample(
    tmp_path, step, restart
):
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        await rig.start()
        await rig.finish()
        await rig.register("acid")
        await rig.until_task("acid2", "pump")
        await rig.clock.sleep(5)
        last_look = rig.clock.wall()
        rig.step_clock(step)
        if restart:
            await rig.restart()
            await rig.start()
        await rig.finish()
        first, second = await rig.sample("acid1"), await rig.sample("acid2")
        assert second.open_seconds == pytest.approx(first.open_seconds, abs=2)
        since = partial(find_samples, search=Search(since=last_look), cursor=0, limit=9)
        assert [found.sample().id for found in await rig.database.read(since)] == ["acid2"]
