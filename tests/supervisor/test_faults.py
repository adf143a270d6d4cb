"""Faults of the arm, the stations, the solver and the disk."""

import asyncio
from dataclasses import replace

import pytest
from sqlalchemy import event

from planner import Leg, Options, Plan
from supervisor.errors import ConflictError, StoreError
from supervisor.replanning.child_process import SolverError
from supervisor.state.cell_events import AlarmRaised
from supervisor.state.decisions import cell as cell_actions
from supervisor.state.decisions import samples as sample_actions
from supervisor.store.database import Database
from supervisor.store.log import events_after
from supervisor.store.state import load_state
from tests.supervisor.rig import QuickSolver, Rig, in_virtual_time


@pytest.mark.parametrize("when", ["before", "during", "after"])
@pytest.mark.parametrize("call", ["approach", "grip", "carry", "release"])
@pytest.mark.parametrize("nth", [1, 2])
@in_virtual_time
async def test_after_a_fault_in_any_phase_pause_and_recovery_answer(tmp_path, nth, call, when):
    async with Rig(tmp_path) as rig:
        await rig.register("acid", "dense")
        rig.world.faults.fail_arm(nth, when, call)
        await rig.start()
        await rig.until(lambda state: not state.running)
        assert rig.alarms() == [("arm_fault", "")]
        assert rig.state.mode == ("paused" if call == "approach" else "needs_operator")
        await rig.act(cell_actions.pause)
        await rig.recover()
        await rig.finish()
        await rig.assert_done()
        assert rig.alarms() == []


@pytest.mark.parametrize("found", ["source", "gripper", "target", "removed"])
@in_virtual_time
async def test_each_answer_about_an_open_bottle_leads_on(tmp_path, found):
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        rig.world.faults.fail_arm(2, "during", "carry")
        await rig.start()
        await rig.until(lambda state: state.mode == "needs_operator")
        await rig.register("acid")
        if found == "removed":
            rig.world.remove("acid1")
        elif found != "gripper":
            rig.world.put("acid1", "decap1" if found == "source" else "pump1", 1)
        await rig.resolve(found)
        seen = len(rig.world.log)
        await rig.clock.sleep(100)
        assert (rig.state.mode, len(rig.world.log)) == ("paused", seen)
        await rig.start()
        await rig.finish()
        await rig.assert_done("acid2")
        if found == "removed":
            assert (await rig.sample("acid1")).state == "failed"
        else:
            await rig.assert_done("acid1")


@in_virtual_time
async def test_an_arm_that_fails_while_idle_is_noticed_and_reconnected(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.start()
        rig.world.faults.fail_arm(call="check")
        await rig.until(lambda state: state.alarm("arm_fault"), within=15)
        rig.world.faults.refuse_connect(100)
        await rig.register("acid")
        await rig.start()
        await rig.until(lambda state: state.alarm("arm_fault"), within=1)
        await rig.clock.sleep(100)
        await rig.start()
        await rig.finish()
        await rig.assert_done()


@pytest.mark.parametrize(
    ("fault", "alarm"), [("silence", "task_overdue"), ("unreachable", "station_silent")]
)
@in_virtual_time
async def test_a_silent_station_raises_a_timed_alarm_and_other_work_goes_on(tmp_path, fault, alarm):
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        await rig.start()
        await rig.until_task("acid1", "pump")
        getattr(rig.world.faults, fault)("pump1")
        waits, *others = await rig.register("acid", "water", "dense", "cold")
        await rig.until(lambda state: state.alarm(alarm, "pump1"), within=460 * 1.5 + 65)
        await rig.until(lambda state: not set(others) & set(state.samples), within=4000)
        await rig.assert_done(*others)
        rig.assert_closed_at(waits, "rack", 1)
        rig.world.faults.clear()
        await rig.finish()
        await rig.assert_done()
        assert rig.alarms() == []


@in_virtual_time
async def test_a_short_loss_of_a_station_raises_no_alarm_and_starts_nothing_twice(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        await rig.start()
        await rig.until_task("acid1", "pump")
        for _ in range(3):
            rig.world.faults.unreachable("pump1", 30)
            await rig.clock.sleep(100)
        await rig.finish()
        await rig.assert_done()
        assert rig.events(AlarmRaised) == []


@pytest.mark.parametrize("fault", ["fail_job", "silence"])
@pytest.mark.parametrize("station", ["pump1", "decap1"])
@in_virtual_time
async def test_a_task_that_fails_or_hangs_can_be_retried(tmp_path, station, fault):
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        getattr(rig.world.faults, fault)(station)
        await rig.start()
        await rig.until(lambda state: station in state.faulty)
        await rig.act(sample_actions.judge_task, sample_id="acid1", verdict="retry")
        await rig.finish()
        await rig.assert_done()
        attempts = (await rig.sample("acid1")).attempts
        assert [attempt.station for attempt in attempts if attempt.failure] == [station]
        assert len(attempts) == 4


@pytest.mark.parametrize("fault", ["fail_job", "silence"])
@in_virtual_time
async def test_a_task_that_is_given_up_ends_its_sample_closed(tmp_path, fault):
    async with Rig(tmp_path) as rig:
        await rig.register("acid", "acid")
        getattr(rig.world.faults, fault)("pump1")
        await rig.start()
        await rig.until(lambda state: "pump1" in state.faulty)
        await rig.act(sample_actions.judge_task, sample_id="acid1", verdict="fail")
        await rig.finish()
        sample = await rig.sample("acid1")
        assert sample.state == "failed"
        assert sample.ending.reason.startswith("pump at pump1")
        rig.assert_closed_at("acid1", "exit", 8)
        await rig.assert_done("acid2")


@in_virtual_time
async def test_a_task_can_be_given_up_at_a_station_that_is_dead_once_it_is_seen_to_stand(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        await rig.start()
        await rig.until_task("acid1", "pump")
        await rig.clock.sleep(10)
        rig.world.faults.unreachable("pump1")
        await rig.clock.sleep(1000)
        await rig.act(sample_actions.judge_task, sample_id="acid1", verdict="fail")
        await rig.clock.sleep(1000)
        assert rig.world.find("acid1") == ("pump1", 1)
        await rig.confirm_stopped("pump1")
        await rig.finish()
        rig.assert_closed_at("acid1", "exit", 8)


@in_virtual_time
async def test_open_bottles_that_come_to_block_each_other_are_untangled(tmp_path):
    async with Rig(tmp_path, options=Options(max_open_wait=None)) as rig:
        await rig.register("water", "water")
        await rig.supervisor.replanner.settled()
        rig.supervisor.agenda.adopt(
            [
                *(Leg("water1", "rack", "decap1"), Leg("water1", "decap1", "pump2")),
                *(Leg("water2", "rack", "decap1"), Leg("water2", "decap1", "pump5")),
                *(Leg("water1", "pump2", "decap1"), Leg("water1", "decap1", "exit")),
                *(Leg("water2", "pump5", "decap1"), Leg("water2", "decap1", "exit")),
            ]
        )
        await rig.start()
        await rig.until_task("water2", "uncap")
        await rig.disable("pump5")  # Now each needs the station that the other is in.
        await rig.finish()
        await rig.assert_done("water1")
        assert "blocked each other" in (await rig.sample("water2")).ending.reason
        rig.assert_closed_at("water2", "exit", 6)


@in_virtual_time
async def test_a_failed_uncapping_cannot_be_given_up(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        rig.world.faults.fail_job("decap1")
        await rig.start()
        await rig.until(lambda state: state.alarm("task_failed", "decap1"))
        with pytest.raises(ConflictError, match="whether acid1 is closed"):
            await rig.act(sample_actions.judge_task, sample_id="acid1", verdict="fail")


@in_virtual_time
async def test_a_measurement_with_no_valid_figure_is_a_warning(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("dense")
        rig.world.faults.spoil_result("densimeter")
        await rig.start()
        await rig.finish()
        (measured,) = (await rig.sample("dense1")).measurements
        assert (measured.value, measured.valid) == (None, False)
        assert rig.alarms() == [("no_density", "dense1")]


class DyingSolver(QuickSolver):
    async def improve(self, problem, options, hint, frozen):
        raise SolverError("the planning process died")


class LyingSolver(QuickSolver):
    async def improve(self, problem, options, hint, frozen):
        plan = await super().improve(problem, options, hint, frozen)
        return replace(plan, moves=plan.moves[::-1])


class EmptySolver(QuickSolver):
    async def improve(self, problem, options, hint, frozen):
        return Plan(())


class HangingSolver(QuickSolver):
    async def improve(self, problem, options, hint, frozen):
        await asyncio.Event().wait()


@pytest.mark.parametrize("solver", [DyingSolver, LyingSolver, EmptySolver, HangingSolver])
@in_virtual_time
async def test_whatever_a_round_does_a_checked_plan_runs(tmp_path, solver):
    async with Rig(tmp_path, solver=solver) as rig:
        await rig.register("acid", "both", "cold")
        await rig.start()
        await rig.finish()
        await rig.assert_done()
        assert rig.alarms() == ([("solver_fault", "")] if solver is DyingSolver else [])


@in_virtual_time
async def test_with_no_valid_plan_at_all_nothing_moves_and_an_alarm_says_so(tmp_path):
    class Hopeless(QuickSolver):
        async def instant(self, problem, options, hint):
            return Plan((await super().instant(problem, options, hint)).moves[::-1])

    async with Rig(tmp_path, solver=Hopeless) as rig:
        await rig.register("acid")
        await rig.start()
        await rig.clock.sleep(100)
        assert rig.alarms() == [("no_plan", "")]
        rig.assert_closed_at("acid1", "rack", 1)


def fill_the_disk(database):
    """SQLite's own error for a full disk, on the next write that needs a page."""
    limit = [1]

    @event.listens_for(database._writer, "begin")
    def allow(connection):
        connection.exec_driver_sql(f"PRAGMA max_page_count = {limit[0]}")

    return lambda: limit.insert(0, 2**30)


@in_virtual_time
async def test_a_full_disk_stops_motion_and_the_store_stays_whole(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("acid", "both", "water", "cold")
        await rig.start()
        make_room = fill_the_disk(rig.database)
        await rig.until(lambda state: state.alarm("store_fault"))
        assert "disk is full" in rig.state.alarm("store_fault").message
        await rig.clock.sleep(60)
        picks = [e for e in rig.world.log if e["event"] == "pick"]
        await rig.clock.sleep(600)
        assert not rig.state.running
        assert [e for e in rig.world.log if e["event"] == "pick"] == picks
        with Database(tmp_path) as reopened:
            check = reopened.read_now(lambda c: c.exec_driver_sql("PRAGMA integrity_check").all())
            assert check == [("ok",)]
            assert reopened.read_now(load_state).samples == rig.state.samples
        make_room()
        await rig.recover()
        await rig.finish()
        await rig.assert_done()
        logged = await rig.database.read(lambda connection: events_after(connection, 0, 10_000))
        assert any(e.data.get("kind") == "store_fault" for e in logged)


def test_a_commit_that_fails_at_any_point_loses_nothing(tmp_path):
    @in_virtual_time
    async def fail_from(nth, struck):
        async with Rig(tmp_path / str(nth)) as rig:
            await rig.register("acid")
            await rig.start()
            write, calls = rig.database.write, []

            async def failing(change):
                calls.append(change)
                if len(calls) >= nth:
                    raise StoreError("cannot write: disk I/O error")
                return await write(change)

            rig.database.write = failing
            await rig.until(lambda state: state.alarm("store_fault") or not state.samples)
            struck.append(bool(rig.state.samples))
            await rig.clock.sleep(100)
            assert rig.state.running != struck[-1]
            rig.database.write = write
            await rig.recover()
            await rig.finish()
            await rig.assert_done()

    struck = []
    while all(struck):
        fail_from(len(struck) + 1, struck)
    assert len(struck) > 20
