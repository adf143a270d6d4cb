"""What an operator can do beyond retrying and failing."""

import random
from itertools import permutations

import pytest

from supervisor.api.views.result_tables import RESULTS
from supervisor.errors import ConflictError, InputError
from supervisor.simulation.simulated_operator import SimulatedOperator
from supervisor.state.decisions import cell as cell_actions
from supervisor.state.decisions import tasks, verification
from supervisor.state.decisions.samples import judge_task
from supervisor.state.restored import may_be_further_on
from supervisor.state.sample_events import SampleEnded
from tests.supervisor.random_labs import random_lab
from tests.supervisor.rig import TYPES, Rig, in_virtual_time
from tests.supervisor.test_unverified import adopt, starts, working


@pytest.mark.parametrize("seed", range(8))
@in_virtual_time
async def test_a_wind_down_ends_paused_with_every_bottle_closed(tmp_path, seed):
    cell, types = random_lab(seed) if seed % 2 else (None, TYPES)
    chance = random.Random(seed)
    async with Rig(tmp_path, cell=cell, types=types) as rig:
        await rig.register(*chance.choices(list(types), k=8))
        await rig.start()
        await rig.clock.sleep(chance.uniform(20, 700))
        waiting = {s.id for s in rig.state.bottles.values() if s.state == "loaded"}
        await rig.act(cell_actions.wind_down)
        await rig.until(lambda state: not state.running, within=5000)
        await rig.clock.sleep(1000)
        assert not any(bottle.open for bottle in rig.world.bottles.values())
        assert all(rig.state.samples[each].state == "loaded" for each in waiting)
        inside = [sample.id for sample in rig.state.bottles.values()]
        await rig.start()
        await rig.until(lambda state: not state.bottles)
        for sample_id in inside:
            await rig.assert_done(sample_id)


@in_virtual_time
async def test_a_wind_down_opens_no_bottle_that_is_out_of_the_way_and_start_ends_it(tmp_path):
    types = TYPES | {"brine": TYPES["brine"].model_copy(update={"cool_s": 200})}
    async with Rig(tmp_path, types=types) as rig:
        await rig.register("brine", "acid")
        await adopt(
            rig,
            *("brine1 rack cooler", "acid2 rack decap1", "acid2 decap1 pump1"),
            *("brine1 cooler decap1", "brine1 decap1 pump4", "acid2 pump1 decap1"),
            *("acid2 decap1 exit", "brine1 pump4 decap1", "brine1 decap1 exit"),
        )
        await rig.start()
        await rig.until_task("acid2", "pump")
        await rig.register("dense")
        opened = len(starts(rig, "uncap"))
        await rig.act(cell_actions.wind_down)
        await rig.until(lambda state: not state.running)
        await rig.assert_done("acid2")
        assert len(starts(rig, "uncap")) == opened
        rig.assert_closed_at("brine1", "cooler", 1)
        await rig.start()
        await rig.until(lambda state: any(s.is_open for s in state.bottles.values()))
        await rig.act(cell_actions.wind_down)
        await rig.start()
        await rig.finish()
        await rig.assert_done()


@in_virtual_time
async def test_a_task_is_stopped_at_once_and_then_waits_for_a_verdict(tmp_path):
    async with Rig(tmp_path) as rig:
        await working(rig, "acid", "pump")
        await rig.act(tasks.stop, sample_id="acid1")
        await rig.clock.sleep(0.1)
        assert not rig.world.machines["pump1"].working
        await rig.clock.sleep(200)
        assert (rig.world.find("acid1"), starts(rig, "pump")) == (("pump1", 1), ["pump1"])
        await rig.act(judge_task, sample_id="acid1", verdict="retry")
        await rig.finish()
        await rig.assert_done()
        failures = [attempt.failure for attempt in (await rig.sample("acid1")).attempts]
        assert failures == [None, "stopped by the operator", None, None]


@pytest.mark.parametrize("leg", [2, 4])
@pytest.mark.parametrize(
    ("wrong", "right"), list(permutations(("source", "gripper", "target", "removed"), 2))
)
@in_virtual_time
async def test_an_answer_can_be_corrected_until_start(tmp_path, wrong, right, leg):
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        rig.world.faults.fail_arm(leg, "during", "carry")
        await rig.start()
        await rig.until(lambda state: state.mode == "needs_operator")
        SimulatedOperator(rig.journal, rig.world)
        await rig.resolve(wrong)
        await rig.resolve(right)
        await rig.start()
        with pytest.raises(ConflictError, match="no move is in doubt"):
            await rig.resolve(wrong)
        await rig.finish()
        sample = await rig.sample("acid1")
        assert sample.state == ("failed" if right == "removed" else "done")
        assert sum(rig.state.in_lanes.values()) == (right != "removed")
        assert (rig.world.damage, len(starts(rig, "pump")) <= 1) == ([], True)


@in_virtual_time
async def test_an_answer_cannot_be_corrected_onto_another_bottle(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        rig.world.faults.fail_arm(1, "during", "carry")
        await rig.start()
        await rig.until(lambda state: state.mode == "needs_operator")
        await rig.resolve("target")
        await rig.register("acid")
        with pytest.raises(ConflictError, match="too much has changed"):
            await rig.resolve("source")


@pytest.mark.parametrize("value", [1.25, None])
@in_virtual_time
async def test_a_task_that_its_station_has_forgotten_can_be_called_finished(tmp_path, value):
    async with Rig(tmp_path) as rig:
        rig.world.faults.fail_job("densimeter", "it no longer knows of the job")
        await working(rig, "dense", "density")
        await rig.until(lambda state: state.faulty)
        finished = {"cell": rig.cell, "sample_id": "dense1"}
        with pytest.raises(InputError, match="it should be from"):
            await rig.act(tasks.call_finished, value=1250, **finished)
        await rig.act(tasks.call_finished, value=value, **finished)
        await rig.finish()
        sample = await rig.sample("dense1")
        assert (sample.state, starts(rig, "density")) == ("done", ["densimeter"])
        assert [(m.value, m.valid) for m in sample.measurements] == [(value, bool(value))]
        assert [(a.task, a.failure) for a in sample.attempts if a.vouched] == [("density", None)]
        assert not rig.state.faulty


@in_virtual_time
async def test_a_failed_task_is_repeated_at_the_twin_and_its_station_stays_out(tmp_path):
    async with Rig(tmp_path) as rig:
        await working(rig, "water", "pump")
        (first,) = starts(rig, "pump")
        (twin,) = {"pump2", "pump5"} - {first}
        rig.world.faults.fail_job(first)
        await rig.until(lambda state: state.faulty)
        await rig.disable(twin)
        with pytest.raises(ConflictError, match="no other station"):
            await rig.act(tasks.repeat_elsewhere, cell=rig.cell, sample_id="water1")
        await rig.enable(twin)
        await rig.act(tasks.repeat_elsewhere, cell=rig.cell, sample_id="water1")
        await rig.finish()
        await rig.assert_done()
        assert (starts(rig, "pump"), list(rig.state.out_of_service)) == ([first, twin], [first])


@in_virtual_time
async def test_a_lock_names_its_holder_starts_nothing_and_survives_a_restart(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        await rig.start()
        await rig.until(lambda state: state.move and state.move.target.station == "pump1")
        await rig.act(cell_actions.lock, holder="Night shift")
        await rig.clock.sleep(100)
        assert (rig.world.find("acid1"), starts(rig, "pump")) == (("pump1", 1), [])
        await rig.restart()
        with pytest.raises(ConflictError, match="Night shift has locked the cell"):
            await rig.start()
        with pytest.raises(ConflictError, match="only Night shift"):
            await rig.act(cell_actions.unlock, token="another")
        await rig.act(cell_actions.unlock, token="test")
        assert not rig.state.running
        await rig.start()
        await rig.finish()
        await rig.assert_done()


@in_virtual_time
async def test_after_a_restore_a_sample_can_be_said_to_have_finished(tmp_path):
    async with Rig(tmp_path) as rig:
        await working(rig, "dense", "uncap")
        await rig.register("acid", "water")
        with pytest.raises(ConflictError, match="cannot have finished"):
            await rig.act(verification.already_finished, sample_id="dense1")
        backup = rig.back_up()
        await rig.finish()
        await rig.restore(backup)
        rig.entries.clear()
        samples = list(rig.state.samples.values())
        assert [s.id for s in samples if may_be_further_on(rig.cell, rig.state, s)] == ["dense1"]
        for sample in samples:
            await rig.act(verification.already_finished, sample_id=sample.id)
        await rig.verify()
        assert [ended.state for ended in rig.events(SampleEnded)] == ["done"] * 3
        assert (rig.state.mode, rig.alarms(), rig.state.bottles) == ("paused", [], {})
        rows = RESULTS.lines(await rig.sample("dense1"), rig.cell)
        assert "density,UNKNOWN" in rows
        assert "FAILED" not in rows


@in_virtual_time
async def test_a_bottle_that_is_cancelled_as_it_is_sent_elsewhere_has_a_way_out(tmp_path):
    async with Rig(tmp_path) as rig:
        await working(rig, "water", "pump")
        await rig.act(cell_actions.pause)
        await rig.act(tasks.stop, sample_id="water1")
        await rig.act(tasks.repeat_elsewhere, cell=rig.cell, sample_id="water1")
        await rig.until(lambda state: state.samples["water1"].passing)
        await rig.cancel("water1")
        await rig.restart()
        await rig.start()
        await rig.finish()
        rig.assert_closed_at("water1", "exit", 6)
