"""Where the supervisor is unsure of the cell, the arm keeps out and samples wait."""

import pytest

from planner import Leg, Options
from supervisor.cell.config import Cell
from supervisor.errors import ConflictError, InputError
from supervisor.state.decisions import cell as cell_actions
from supervisor.state.decisions.samples import judge_task, remove
from supervisor.state.sample_events import TreatmentCut
from supervisor.store.startup import resume
from tests.supervisor.rig import Rig, in_virtual_time


async def working(rig, code, task):
    (sample,) = await rig.register(code)
    await rig.start()
    await rig.until_task(sample, task)
    await rig.clock.sleep(5)
    return sample


def starts(rig, task):
    return [e["station"] for e in rig.world.log if (e["event"], e.get("action")) == ("start", task)]


async def adopt(rig, *legs):
    await rig.supervisor.replanner.settled()
    rig.supervisor.agenda.adopt(Leg(*leg.split()) for leg in legs)


WATER_BY_PUMP2 = ("water1 rack decap1", "water1 decap1 pump2", "water1 pump2 decap1")


@in_virtual_time
async def test_a_restored_cell_does_not_start_until_it_is_verified_even_if_it_was_empty(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.restore(rig.back_up())
        await rig.restart()
        assert rig.state.mode == "needs_operator"
        await rig.act(cell_actions.acknowledge, alarm_id=rig.state.alarms[0].id)
        with pytest.raises(ConflictError, match="first confirm"):
            await rig.start()
        await rig.verify()
        await working(rig, "acid", "pump")
        await rig.finish()
        await rig.assert_done()


@in_virtual_time
async def test_after_a_restore_no_bottle_goes_to_a_station_before_it_has_been_reset(tmp_path):
    async with Rig(tmp_path) as rig:
        backup = rig.back_up()
        rig.world.faults.slow("densimeter", 5)
        await working(rig, "dense", "density")
        await rig.restore(backup)
        rig.world.remove("dense1")
        rig.world.faults.unreachable("densimeter", 400)
        await rig.register("dense")
        if rig.state.mode == "needs_operator":
            await rig.verify()
        await rig.start()
        await rig.clock.sleep(390)
        rig.assert_closed_at("dense2", "rack", 41)
        rig.world.faults.clear()
        await rig.finish()
        await rig.assert_done("dense2")


@pytest.mark.parametrize("loss", ["dropout", "progress", "reset"])
@in_virtual_time
async def test_fail_waits_for_the_reset_to_be_confirmed(tmp_path, loss):
    async with Rig(tmp_path) as rig:
        rig.world.faults.slow("pump1", 5)
        await working(rig, "acid", "pump")
        await rig.until(lambda state: state.alarm("task_overdue", "pump1"))
        if loss == "dropout":
            rig.world.faults.unreachable("pump1", 20)
        else:
            rig.world.faults.lose_reply(when="before", station="pump1", request=loss)
        await rig.act(judge_task, sample_id="acid1", verdict="fail")
        await rig.finish()
        rig.assert_closed_at("acid1", "exit", 8)


@in_virtual_time
async def test_disabling_and_enabling_does_not_stand_in_for_a_reset(tmp_path):
    async with Rig(tmp_path) as rig:
        rig.world.faults.slow("pump1", 3)
        await working(rig, "acid", "pump")
        rig.world.faults.unreachable("pump1", 300)
        await rig.clock.sleep(70)
        await rig.act(remove, sample_id="acid1")
        rig.world.remove("acid1")
        await rig.disable("pump1")
        await rig.restart(after=5)
        await rig.clock.sleep(300)
        await rig.enable("pump1")
        await rig.register("acid")
        await rig.start()
        await rig.until(lambda state: state.samples["acid2"].at.station == "pump1")
        assert rig.world.damage == []


@in_virtual_time
async def test_a_cancel_sends_the_bottle_out_and_leaves_the_fault_to_an_operator(tmp_path):
    async with Rig(tmp_path) as rig:
        rig.world.faults.fail_job("pump1")
        await working(rig, "acid", "pump")
        await rig.until(lambda state: "pump1" in state.faulty)
        await rig.register("acid")
        await rig.cancel("acid1")
        await rig.clock.sleep(2000)
        rig.assert_closed_at("acid1", "exit", 8)
        rig.assert_closed_at("acid2", "rack", 1)
        assert ("task_failed", "pump1") in rig.alarms()
        await rig.enable("pump1")
        await rig.finish()
        await rig.assert_done("acid2")


@pytest.mark.parametrize("dies", ["in the rack", "on the way"])
@in_virtual_time
async def test_no_bottle_is_opened_for_a_dead_station_and_its_twin_takes_over(tmp_path, dies):
    async with Rig(tmp_path) as rig:
        await rig.register("water")
        await adopt(rig, *WATER_BY_PUMP2, "water1 decap1 exit")
        await rig.start()
        if dies == "on the way":
            await rig.until(lambda state: state.move)
        rig.world.faults.unreachable("pump2")
        await rig.clock.sleep(55)
        assert starts(rig, "uncap") == []
        await rig.finish()
        await rig.assert_done()
        assert starts(rig, "pump") == ["pump5"]


@pytest.mark.parametrize("twin", [True, False])
@in_virtual_time
async def test_a_bottle_is_not_stranded_at_a_station_that_dies_as_it_comes(tmp_path, twin):
    async with Rig(tmp_path) as rig:
        await rig.register("water")
        if not twin:
            await rig.disable("pump5")
        await adopt(rig, *WATER_BY_PUMP2, "water1 decap1 exit")
        await rig.start()
        await rig.until(lambda state: state.move and state.move.target.station == "pump2")
        rig.world.faults.unreachable("pump2")
        await rig.until(lambda state: "pump2" in state.faulty)
        if not twin:
            await rig.act(judge_task, sample_id="water1", verdict="fail")
        await rig.finish()
        rig.assert_closed_at("water1", "exit", 6)
        assert starts(rig, "pump") == (["pump5"] if twin else [])


@in_virtual_time
async def test_a_cell_file_that_leaves_no_holder_for_the_next_cap_is_refused(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("acid", "water")
        await adopt(
            rig,
            *("acid1 rack decap1", "acid1 decap1 pump1", "water2 rack decap1"),
            *("water2 decap1 pump2", "acid1 pump1 decap1", "acid1 decap1 exit"),
            *("water2 pump2 decap1", "water2 decap1 exit"),
        )
        await rig.start()
        await rig.until(lambda state: state.move and state.move.sample == "water2")
        await rig.act(cell_actions.pause)
        await rig.clock.sleep(60)
        await rig.crash()
        tables = rig.cell.model_dump(by_alias=True)
        tables["stations"][2]["holders"] = 1
        with pytest.raises(InputError, match=r"water2.*decap1 has no free holder"):
            await resume(Cell(**tables), rig.database, rig.clock, simulated=True)


@pytest.mark.parametrize("seconds", [75, 150, 300])
@pytest.mark.parametrize("after", [30, 520])
@in_virtual_time
async def test_no_sample_fails_when_all_stations_are_off_the_network(tmp_path, after, seconds):
    async with Rig(tmp_path) as rig:
        await rig.register("both", "water", "big", "acid")
        await rig.start()
        await rig.clock.sleep(after)
        rig.world.faults.unreachable(None, seconds)
        await rig.finish()
        await rig.assert_done()


@pytest.mark.parametrize(("slowness", "state"), [(2.2, "done"), (9, "failed")])
@in_virtual_time
async def test_a_bottle_waits_for_a_slow_station_as_long_as_the_limit_allows(
    tmp_path, slowness, state
):
    async with Rig(tmp_path) as rig:
        rig.world.faults.slow("densimeter", slowness)
        await rig.register("dense", "both")
        await adopt(
            rig,
            *("dense1 rack decap2", "dense1 decap2 densimeter", "both2 rack decap1"),
            *("both2 decap1 pump1", "dense1 densimeter decap2", "both2 pump1 densimeter"),
            *("dense1 decap2 exit", "both2 densimeter decap1", "both2 decap1 exit"),
        )
        await rig.start()
        await rig.until(lambda state: state.alarm("task_overdue", "densimeter"))
        overdue_at = rig.clock.now()
        assert rig.world.find("both2") == ("pump1", 1)
        await rig.finish()
        cuts = [entry.stamp.time for entry in rig.entries if isinstance(entry.event, TreatmentCut)]
        assert cuts == pytest.approx([overdue_at + 310] * (state == "failed"), abs=10)
        assert (await rig.sample("both2")).state == state
        rig.assert_closed_at("both2", "exit", 7)


@pytest.mark.parametrize(("seconds", "cut"), [(250, 0), (2000, 1)])
@in_virtual_time
async def test_bottles_that_block_each_other_wait_for_a_silent_station(tmp_path, seconds, cut):
    async with Rig(tmp_path, options=Options(max_open_wait=300, max_handover=None)) as rig:
        await rig.register("water", "water")
        await adopt(
            rig,
            *WATER_BY_PUMP2[:2],
            *("water2 rack decap1", "water2 decap1 pump5", "water1 pump2 decap1"),
            *("water1 decap1 exit", "water2 pump5 decap1", "water2 decap1 exit"),
        )
        await rig.start()
        await rig.until_task("water2", "uncap")
        rig.world.faults.unreachable("pump5", seconds)
        await rig.clock.sleep(1500)
        assert len(rig.events(TreatmentCut)) == cut
        await rig.assert_done("water1")


@in_virtual_time
async def test_a_bottle_waits_for_a_station_that_only_the_bottle_in_its_way_needs(tmp_path):
    """The big one cannot leave the densimeter without decap2, which the other never uses."""
    async with Rig(tmp_path) as rig:
        await working(rig, "dense", "density")
        (second,) = await rig.register("both")
        await rig.until_task(second, "pump")
        await rig.act(cell_actions.pause)
        await rig.clock.sleep(470)
        rig.world.faults.unreachable("decap2", 200)
        await rig.start()
        await rig.finish()
        await rig.assert_done()
