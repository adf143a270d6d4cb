"""Mistakes at the rack, reruns, offered positions, full lanes and reminders."""

import random
from contextlib import suppress

import pytest

from supervisor.cell.config import Cell
from supervisor.cell.file import sicp
from supervisor.errors import ConflictError
from supervisor.state.decisions import cell as cell_actions
from supervisor.state.decisions import corrections, registration
from supervisor.state.lanes import LaneCollected
from supervisor.state.move_events import ArmSent
from tests.supervisor.rig import TYPES, Rig, in_virtual_time


def with_capacity(capacity):
    tables = sicp().model_dump(by_alias=True)
    tables["stations"][-1]["capacity"] = capacity
    return Cell.model_validate(tables)


def offers(rig):
    return {sample.id: position for sample, position in rig.supervisor.published_plan.to_load()}


async def move_to(rig, sample_id, position):
    await rig.act(
        corrections.change_position, cell=rig.cell, sample_id=sample_id, position=position
    )


@pytest.mark.parametrize("seed", range(8))
@in_virtual_time
async def test_corrections_at_any_moment_do_no_damage(tmp_path, seed):
    chance = random.Random(seed)
    async with Rig(tmp_path, seed=seed) as rig:
        ids = await rig.register("acid", "water", "brine", "acid", "water")
        await rig.start()
        for _ in range(25):
            sample_id, small = chance.choice(ids), TYPES[chance.choice(["acid", "water"])]
            with suppress(ConflictError):
                match chance.randrange(3):
                    case 0:
                        await rig.act(corrections.unload, sample_id=sample_id)
                    case 1:
                        await move_to(rig, sample_id, chance.randint(1, 14))
                    case 2:
                        change = corrections.change_type
                        await rig.act(change, cell=rig.cell, sample_id=sample_id, treatment=small)
            await rig.clock.sleep(chance.choice([0, 0, 1, 15, 60]))
        for sample_id, position in offers(rig).items():
            await rig.act(registration.load, cell=rig.cell, sample_id=sample_id, position=position)
        await rig.finish()
        await rig.assert_done()


@in_virtual_time
async def test_the_arm_goes_to_a_position_that_is_corrected_just_before_it_grips(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        commit = rig.journal.commit

        async def correct_first(decide, *rest):
            if rig.events(ArmSent) and rig.state.samples["acid1"].at.position == 1:
                rig.journal.commit = commit
                await move_to(rig, "acid1", 9)
            return await commit(decide, *rest)

        rig.journal.commit = correct_first
        await rig.start()
        await rig.finish()
        await rig.assert_done()
        assert [sent.to.position for sent in rig.events(ArmSent)][:2] == [1, 9]


@in_virtual_time
async def test_an_offered_position_stays_whatever_the_order_of_the_tray(tmp_path):
    async with Rig(tmp_path) as rig:
        ids = await rig.register(*["water"] * 6, load=False)
        first = offers(rig)
        await rig.register("acid", load=False)
        for sample_id in reversed(ids):
            position = offers(rig)[sample_id]
            assert position == first[sample_id]
            await rig.act(registration.load, cell=rig.cell, sample_id=sample_id, position=position)


@in_virtual_time
async def test_a_bottle_in_hand_keeps_its_position_from_more_urgent_ones(tmp_path):
    async with Rig(tmp_path) as rig:
        *_, last = await rig.register(*["water"] * 15, load=False)
        assert last not in offers(rig)
        rig.supervisor.published_plan.take_in_hand(last, 3)
        await rig.register(*["acid"] * 14, load=False)
        assert offers(rig)[last] == 3
        assert sorted(offers(rig).values()) == list(range(1, 15))


@in_virtual_time
async def test_a_full_lane_holds_its_bottles_in_the_rack_and_others_go_on(tmp_path):
    async with Rig(tmp_path, cell=with_capacity(2)) as rig:
        await rig.register("acid", "acid", "acid", "water")
        await rig.start()
        await rig.clock.sleep(5000)
        await rig.assert_done("acid1", "acid2", "water4")
        rig.assert_closed_at("acid3", "rack", 3)
        assert rig.alarms() == [("lane_full", "8")]
        await rig.restart()
        await rig.start()
        await rig.clock.sleep(1000)
        rig.assert_closed_at("acid3", "rack", 3)
        await rig.journal.record(LaneCollected(8, ("acid1", "acid2")))
        await rig.finish()
        await rig.assert_done()
        assert rig.alarms() == []


@in_virtual_time
async def test_an_idle_cell_reminds_once_of_bottles_to_load(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("acid", "water", load=False)
        await rig.start()
        await rig.clock.sleep(100)
        assert rig.alarms() == []
        await rig.until(lambda state: state.alarm("waiting_to_load"), within=30)
        await rig.act(cell_actions.acknowledge, alarm_id=rig.state.alarms[0].id)
        await rig.clock.sleep(1000)
        assert rig.alarms() == []
        await rig.act(registration.load, cell=rig.cell, sample_id="acid1", position=1)
        await rig.until(lambda state: state.alarm("waiting_to_load"))
        await rig.assert_done("acid1")
        await rig.act(registration.load, cell=rig.cell, sample_id="water2", position=1)
        await rig.until(lambda state: not state.alarms, within=1)
