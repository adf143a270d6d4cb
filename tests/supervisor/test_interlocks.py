"""Stops, verdicts and slow devices in the worst order: nothing starts or repeats by itself."""

import asyncio
import random

import pytest

from drivers.protocols import ArmError, StationBusyError
from planner import Options
from supervisor.cell.config import Cell
from supervisor.errors import ConflictError, InputError
from supervisor.state.decisions import cell as cell_actions
from supervisor.state.decisions.samples import judge_task, remove
from supervisor.state.task_events import TaskStarted
from supervisor.store.startup import resume
from tests.supervisor.rig import TYPES, Rig, in_virtual_time


def started(rig):
    return [event["action"] for event in rig.world.log if event["event"] == "start"]


def delayed(call, seconds):
    async def slow(*arguments):
        await asyncio.sleep(seconds)
        return await call(*arguments)

    return slow


async def pumping(rig):
    await rig.register("acid")
    await rig.start()
    await rig.until_task("acid1", "pump")
    await rig.clock.sleep(5)


@pytest.mark.parametrize("stop", ["halt", "restart"])
@in_virtual_time
async def test_a_start_that_never_reached_its_station_is_not_sent_after_a_stop(tmp_path, stop):
    def cut_the_line(entry):
        if isinstance(entry.event, TaskStarted) and rig.clock.now() < 100:
            rig.world.faults.unreachable("decap1", 300)

    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        rig.journal.listeners.append(cut_the_line)
        await rig.start()
        await rig.until_task("acid1", "uncap")
        await rig.clock.sleep(5)
        await (rig.restart() if stop == "restart" else rig.supervisor.executor.halt("test"))
        await rig.clock.sleep(1000)
        assert started(rig) == []
        assert not rig.state.samples["acid1"].is_open
        await rig.start()
        await rig.finish()
        await rig.assert_done()
        assert len((await rig.sample("acid1")).attempts) == 3


@in_virtual_time
async def test_no_bottle_is_opened_for_an_arm_that_is_dead(tmp_path):
    async def no_power():
        raise ArmError("arm power is off")

    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        await rig.start()
        await rig.until(lambda state: state.move)
        await rig.act(cell_actions.pause)
        await rig.clock.sleep(100)
        rig.supervisor.hardware.arm.connect = delayed(no_power, 1)
        await rig.start()
        await rig.clock.sleep(100)
        assert (rig.state.stopped_by, started(rig)) == ("arm_fault", [])


@in_virtual_time
async def test_no_task_starts_while_the_arm_is_being_halted(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        arm, decapper = rig.supervisor.hardware.arm, rig.supervisor.hardware.stations["decap1"]
        arm.halt, decapper.reset = delayed(arm.halt, 0.5), delayed(decapper.reset, 0.2)
        await rig.start()
        await rig.until(lambda state: state.samples["acid1"].at.station == "decap1")
        await rig.supervisor.executor.halt("test")
        await rig.clock.sleep(100)
        assert started(rig) == []


@in_virtual_time
async def test_a_start_that_is_held_up_does_not_undo_a_later_halt(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        rig.database.write = delayed(rig.database.write, 0.3)
        earlier = asyncio.gather(rig.supervisor.save_types([TYPES["acid"]], "test"), rig.start())
        await asyncio.sleep(0.1)
        await rig.supervisor.executor.halt("test")
        await earlier
        await rig.clock.sleep(100)
        assert rig.state.stopped_by == "halt"
        rig.assert_closed_at("acid1", "rack", 1)


@in_virtual_time
async def test_a_task_that_has_ended_unheard_is_not_retried(tmp_path):
    async with Rig(tmp_path) as rig:
        await pumping(rig)
        rig.world.faults.silence("pump1")
        await rig.until(lambda state: state.alarm("task_overdue", "pump1"))
        rig.world.faults.clear()
        rig.world.faults.unreachable("pump1", 200)
        await rig.act(judge_task, sample_id="acid1", verdict="retry")
        await rig.until(lambda state: state.alarm("station_silent", "pump1"))
        with pytest.raises(ConflictError, match="may well have done the task"):
            await rig.act(judge_task, sample_id="acid1", verdict="retry")
        await rig.finish()
        await rig.assert_done()


@in_virtual_time
async def test_the_arm_keeps_out_of_a_station_that_will_not_stop(tmp_path):
    async def refuse():
        raise StationBusyError("it still signals its last job")

    async with Rig(tmp_path) as rig:
        rig.world.faults.slow("pump1", 5)
        await pumping(rig)
        await rig.until(lambda state: state.alarm("task_overdue", "pump1"))
        rig.supervisor.hardware.stations["pump1"].reset = refuse
        await rig.act(judge_task, sample_id="acid1", verdict="fail")
        await rig.clock.sleep(500)
        assert rig.world.find("acid1") == ("pump1", 1)
        assert "pump1" in rig.state.faulty


@pytest.mark.parametrize("cut", ["cancel", "decap1", "pump1"])
@in_virtual_time
async def test_a_bottle_whose_uncapping_failed_is_not_recapped_from_nothing(tmp_path, cut):
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        rig.world.faults.fail_job("decap1")
        await rig.start()
        await rig.until(lambda state: state.alarm("task_failed", "decap1"))
        await (rig.act(cell_actions.pause) if cut == "cancel" else rig.disable(cut))
        await rig.act(judge_task, sample_id="acid1", verdict="retry")
        await rig.clock.sleep(5)
        if cut == "cancel":
            await rig.cancel("acid1")
        await rig.start()
        await rig.finish()
        rig.assert_closed_at("acid1", "exit", 8)


@in_virtual_time
async def test_a_station_that_comes_back_is_reset_before_its_next_bottle(tmp_path):
    async with Rig(tmp_path) as rig:
        await pumping(rig)
        await rig.register("acid")
        rig.world.faults.unreachable("pump1", 100)
        await rig.clock.sleep(70)
        await rig.act(remove, sample_id="acid1")
        rig.world.remove("acid1")
        await rig.finish()
        await rig.assert_done("acid2")


@pytest.mark.parametrize("seed", [0, 1, 15, 25, 26])
@in_virtual_time
async def test_bottles_that_nobody_loads_put_no_move_off_for_ever(tmp_path, seed):
    chance = random.Random(seed)
    async with Rig(tmp_path, options=Options(max_open_wait=60)) as rig:
        present = await rig.register(*chance.choices(list(TYPES), k=chance.randint(1, 4)))
        await rig.register(*chance.choices(list(TYPES), k=chance.randint(1, 4)), load=False)
        await rig.start()
        await rig.until(lambda state: not state.bottles, within=7000)
        await rig.assert_done(*present)


@in_virtual_time
async def test_a_cell_file_that_strands_a_cap_or_the_arm_is_refused(tmp_path):
    async with Rig(tmp_path) as rig:
        rig.world.faults.silence("pump1")
        await pumping(rig)
        await rig.register("dense")
        await rig.until(lambda s: s.move and (s.move.sample, s.move.phase) == ("dense2", "carry"))
        await rig.supervisor.executor.halt("test")
        await rig.resolve("removed")
        await rig.crash()
        tables = rig.cell.model_dump(by_alias=True)
        tables["stations"][2]["volumes"] = [250]
        tables["stations"][3].update(volumes=[100], name="other")
        with pytest.raises(InputError, match=r"(?s)cap back from holder 1 of decap1.*leave decap2"):
            await resume(Cell(**tables), rig.database, rig.clock, simulated=True)
