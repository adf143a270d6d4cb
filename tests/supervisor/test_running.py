"""The way of a sample when nothing breaks."""

import asyncio

import pytest

from planner import Leg, Options, Urgency
from supervisor.simulation.day import keep_loaded
from supervisor.state.decisions import cell as cell_actions
from supervisor.state.decisions import registration
from supervisor.state.decisions import samples as sample_actions
from supervisor.state.move_events import MoveStarted
from supervisor.state.sample_events import SampleEnded, SampleLoaded
from tests.supervisor.rig import TYPES, Rig, in_virtual_time


def longest_open_wait(rig):
    ended, waits = {}, []
    for event in rig.world.log:
        if event["event"] == "done" and event["action"] != "recap":
            ended[event["bottle"]] = event["time"]
        elif event["event"] == "pick" and event["bottle"] in ended:
            waits.append(event["time"] - ended.pop(event["bottle"]))
    return max(waits)


@in_virtual_time
async def test_every_kind_of_treatment_reaches_its_lane(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register(*TYPES)
        await rig.start()
        await rig.finish()
        await rig.assert_done()
        (measured,) = (await rig.sample("both2")).measurements
        assert measured.value == rig.world.bottles["both2"].values["density"]
        assert rig.state.samples == {}
        assert rig.alarms() == []


@in_virtual_time
async def test_one_sample_takes_just_its_moves_and_tasks(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        await rig.supervisor.replanner.settled()
        started = rig.clock.now()
        await rig.start()
        await rig.finish()
        assert rig.clock.now() - started == 15 + 40 + 15 + 460 + 15 + 40 + 20
        sample = await rig.sample("acid1")
        assert [v.station for v in sample.trail] == ["rack", "decap1", "pump1", "decap1", "exit"]
        assert sample.open_seconds == 15 + 460 + 15 + 40


@in_virtual_time
async def test_nothing_moves_before_the_start(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        await rig.clock.sleep(3600)
        assert rig.state.mode == "paused"
        assert [event["event"] for event in rig.world.log] == ["load"]


@pytest.mark.parametrize("limit", [0, 60, 300])
@in_virtual_time
async def test_no_bottle_waits_open_above_the_limit(tmp_path, limit):
    async with Rig(tmp_path, options=Options(max_open_wait=limit)) as rig:
        await rig.register("acid", "both", "both", "water", "big", "dense", "brine")
        await rig.start()
        await rig.finish()
        await rig.assert_done()
        assert longest_open_wait(rig) <= limit


@in_virtual_time
async def test_an_urgent_flow_is_planned_in_while_the_arm_works(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("big", "big", "big", "big")
        await rig.start()
        await rig.clock.sleep(100)
        (urgent,) = await rig.register("acid")
        await rig.finish()
        await rig.assert_done()
        assert [event.sample for event in rig.events(SampleEnded)].index(urgent) <= 1


@in_virtual_time
async def test_a_new_plan_between_pick_and_place_leaves_the_target_reserved(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("water")
        await rig.start()
        await rig.until(lambda state: state.move and state.move.phase == "carry")
        target = rig.state.move.target
        await rig.register("acid", "acid")
        await rig.supervisor.replanner.settled()
        assert rig.state.move.target == target
        assert target in rig.state.taken
        assert rig.supervisor.agenda.legs[0].target != target.station
        await rig.finish()
        await rig.assert_done()


@pytest.mark.parametrize(
    "leg",
    [
        Leg("acid1", "rack", "pump1"),
        Leg("acid1", "rack", "cooler"),
        Leg("acid1", "rack", "decap2"),
        Leg("acid1", "decap1", "exit"),
        Leg("nobody", "rack", "decap1"),
        Leg("acid1", "rack", "decap1"),  # Sound in itself, but nothing follows it.
    ],
)
@in_virtual_time
async def test_a_bad_order_is_replaced_and_not_followed(tmp_path, leg):
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        await rig.start()
        await rig.act(cell_actions.pause)
        await rig.clock.sleep(100)
        await rig.start()
        rig.supervisor.agenda.adopt([leg])
        await rig.finish()
        await rig.assert_done()


@pytest.mark.parametrize("urgency", list(Urgency))
@in_virtual_time
async def test_samples_that_do_not_fit_wait_and_are_told_their_position(tmp_path, urgency):
    async with Rig(tmp_path, options=Options(urgency=urgency)) as rig:
        ids = await rig.register(*["cold"] * 5, "big")
        assert rig.supervisor.published_plan.to_load() == []
        await rig.act(sample_actions.set_urgency, sample_id=ids[5], urgency=0)
        operator = asyncio.create_task(keep_loaded(rig.supervisor))
        await rig.start()
        await rig.finish()
        operator.cancel()
        await rig.assert_done()
        late = rig.events(SampleLoaded)[4:]
        assert [event.sample for event in late] == [ids[5], ids[4]]
        assert late[0].at == rig.events(MoveStarted)[0].source


@in_virtual_time
async def test_the_cell_goes_on_without_a_bottle_that_nobody_loads(tmp_path):
    async with Rig(tmp_path) as rig:
        (absent,) = await rig.register("acid", load=False)
        present = await rig.register("water", "brine")
        await rig.start()
        await rig.until(lambda state: list(state.samples) == [absent], within=3000)
        await rig.assert_done(*present)
        await rig.act(registration.load, cell=rig.cell, sample_id=absent, position=9)
        await rig.finish()
        await rig.assert_done()


@in_virtual_time
async def test_a_sample_keeps_the_treatment_that_it_was_registered_with(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        await rig.supervisor.save_types([TYPES["acid"].model_copy(update={"lane": 1})], "test")
        await rig.start()
        await rig.finish()
        rig.assert_closed_at("acid1", "exit", 8)
