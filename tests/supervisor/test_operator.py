"""What the operator may do, in every state."""

import pytest

from supervisor.errors import ConflictError, InputError, NotFoundError
from supervisor.replanning.holds import find_holds
from supervisor.state.cell_events import AlarmRaised
from supervisor.state.decisions import cell as cell_actions
from supervisor.state.decisions import samples as sample_actions
from supervisor.state.move_events import MoveStarted
from supervisor.state.sample import Registration
from tests.supervisor.rig import TYPES, Rig, in_virtual_time


@in_virtual_time
async def test_a_pause_ends_the_move_and_opens_no_bottle(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("acid", "water")
        await rig.start()
        await rig.until(lambda state: state.move)
        moving = rig.state.move.sample
        await rig.act(cell_actions.pause)
        await rig.clock.sleep(3600)
        assert (rig.state.mode, rig.state.move) == ("paused", None)
        assert len(rig.events(MoveStarted)) == 1
        rig.assert_closed_at(moving, "decap1", 1)
        await rig.start()
        await rig.finish()
        await rig.assert_done()


@in_virtual_time
async def test_a_pause_during_cooling_does_not_shorten_it(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("cold")
        await rig.start()
        await rig.until_task("cold1", "cool")
        await rig.act(cell_actions.pause)
        await rig.clock.sleep(700)
        await rig.start()
        await rig.finish()
        assert rig.time_at("cooler", "cold1") == 1200


@in_virtual_time
async def test_a_halt_stops_the_arm_at_once_and_asks(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        await rig.start()
        await rig.until(lambda state: state.move and state.move.phase == "carry")
        await rig.clock.sleep(5)
        await rig.supervisor.executor.halt("test")
        assert not rig.world.robot.moving
        assert (rig.state.mode, rig.state.move.likely) == ("needs_operator", "gripper")
        with pytest.raises(ConflictError, match="first say where acid1 is"):
            await rig.start()
        await rig.recover()
        await rig.finish()
        await rig.assert_done()


@pytest.mark.parametrize("code", ["both", "brine", "cold"])
def test_a_sample_cancelled_after_any_event_ends_closed(tmp_path, code):
    @in_virtual_time
    async def cancel_after(count, seen):
        async with Rig(tmp_path / str(count)) as rig:
            cancelled, *others = await rig.register(code, "acid")
            await rig.start()

            def its_own():
                return sum(getattr(e.event, "sample", None) == cancelled for e in rig.entries)

            await rig.until(lambda state: its_own() >= count or cancelled not in state.samples)
            if cancelled not in rig.state.samples:
                return seen.append("too late")
            in_rack = rig.state.samples[cancelled].state == "loaded"
            seen.append(rig.state.move.phase if rig.state.move else "at rest")
            await rig.cancel(cancelled)
            await rig.finish()
            sample = await rig.sample(cancelled)
            assert (sample.state, sample.ending.reason) == ("cancelled", "not needed")
            end = ("rack", sample.trail[0].position) if in_rack else ("exit", TYPES[code].lane)
            rig.assert_closed_at(cancelled, *end)
            await rig.assert_done(*others)

    seen = []
    while "too late" not in seen:
        cancel_after(len(seen) + 1, seen)
    assert {"at rest", "carry", "release"} <= set(seen)


@in_virtual_time
async def test_a_cancelled_bottle_keeps_its_rack_position_until_it_is_taken_out(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        await rig.cancel("acid1")
        again = {1: Registration("again", "acid", 1)}
        with pytest.raises(InputError, match="still holds acid1"):
            await rig.supervisor.register(again, "test")
        rig.world.remove("acid1")
        await rig.act(sample_actions.remove, sample_id="acid1")
        assert await rig.supervisor.register(again, "test") == 1
        assert (await rig.sample("acid1")).state == "cancelled"


@in_virtual_time
async def test_an_open_bottle_taken_out_by_hand_frees_its_station_and_holder(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        await rig.start()
        await rig.until_task("acid1", "pump")
        await rig.register("acid")
        rig.world.remove("acid1")
        await rig.act(sample_actions.remove, sample_id="acid1")
        await rig.finish()
        sample = await rig.sample("acid1")
        assert (sample.state, sample.ending.reason) == ("failed", "taken out by hand")
        await rig.assert_done("acid2")


@in_virtual_time
async def test_work_goes_to_pump5_while_pump2_is_out_of_service(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("water", "water", "water")
        await rig.start()
        await rig.until(lambda state: state.move)
        await rig.disable("pump2")
        await rig.finish()
        await rig.assert_done()
        pumps = {e.target.station for e in rig.events(MoveStarted) if "pump" in e.target.station}
        assert pumps == {"pump5"}


@pytest.mark.parametrize(
    ("station", "code", "place"),
    [
        ("pump1", "acid", ("rack", 1)),
        ("pump4", "brine", ("rack", 1)),
        ("decap2", "dense", ("rack", 41)),
    ],
)
@in_virtual_time
async def test_a_sample_with_no_station_is_held_closed_until_it_is_back(
    tmp_path, station, code, place
):
    async with Rig(tmp_path) as rig:
        held, other = await rig.register(code, "water")
        await rig.disable(station)
        await rig.start()
        await rig.clock.sleep(5000)
        await rig.assert_done(other)
        rig.assert_closed_at(held, *place)
        assert f"{station} is out of service" in find_holds(rig.cell, rig.state).held[held]
        await rig.enable(station)
        await rig.finish()
        await rig.assert_done()


@in_virtual_time
async def test_a_sample_in_the_cooler_is_held_there(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("brine")
        await rig.start()
        await rig.until_task("brine1", "cool")
        await rig.disable("pump4")
        await rig.clock.sleep(5000)
        rig.assert_closed_at("brine1", "cooler", 1)
        await rig.enable("pump4")
        await rig.finish()
        await rig.assert_done()


@in_virtual_time
async def test_an_open_bottle_with_no_station_left_is_closed_and_sent_out(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        await rig.start()
        await rig.until_task("acid1", "uncap")
        await rig.disable("pump1")
        await rig.finish()
        sample = await rig.sample("acid1")
        assert sample.state == "failed"
        assert sample.ending.reason == "no station for pumping: pump1 is out of service"
        rig.assert_closed_at("acid1", "exit", 8)
        assert rig.alarms() == [("sample_failed", "acid1")]


@in_virtual_time
async def test_an_open_wait_that_overruns_warns_once_and_the_cell_goes_on(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        await rig.start()
        await rig.until_task("acid1", "pump")
        await rig.act(cell_actions.pause)
        await rig.clock.sleep(460 + 300)
        assert rig.alarms() == []
        await rig.clock.sleep(5)
        assert rig.alarms() == [("open_too_long", "acid1")]
        await rig.act(cell_actions.acknowledge, alarm_id=rig.state.alarms[0].id)
        await rig.clock.sleep(1000)
        await rig.start()
        await rig.finish()
        await rig.assert_done()
        assert len(rig.events(AlarmRaised)) == 1


@pytest.mark.parametrize(
    ("action", "arguments", "refusal", "message"),
    [
        (cell_actions.acknowledge, {"alarm_id": 7}, NotFoundError, "alarm 7"),
        (sample_actions.remove, {"sample_id": "acid1"}, ConflictError, "has not been loaded"),
        (
            sample_actions.judge_task,
            {"sample_id": "acid1", "verdict": "retry"},
            ConflictError,
            "no task that has failed",
        ),
    ],
)
@in_virtual_time
async def test_a_refused_action_changes_nothing(tmp_path, action, arguments, refusal, message):
    async with Rig(tmp_path) as rig:
        await rig.register("acid", load=False)
        before = rig.state
        with pytest.raises(refusal, match=message):
            await rig.act(action, **arguments)
        assert rig.state == before
