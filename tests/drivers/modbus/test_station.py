"""Both handshakes, over TCP and RTU."""

import asyncio
from dataclasses import replace

import pytest

from drivers.modbus.station import FORGOTTEN
from drivers.protocols import Job, Outcome, StationError
from tests.drivers.rig import on_a_loop, rig, until

UNCAP = Job(1, "uncap", 40, 100, holder=5)
DENSITY = Job(2, "density", 60, 100, "Saumure é")
both_styles = pytest.mark.parametrize("name", ["decap1", "densimeter"])


def prepare(cell, name):
    """Put the bottle in the station, and give the job for it."""
    if name == "densimeter":
        cell.world.bottles[1].cap = None
    cell.world.put(1, name, 1)
    return UNCAP if name == "decap1" else DENSITY


async def begin(cell, name):
    """A job that has started, and does not end until the station is mended."""
    job = prepare(cell, name)
    cell.order("silence", station=name)
    await cell.stations[name].reset()
    running = asyncio.create_task(cell.stations[name].run(job))
    await until(lambda: starts(cell))
    return job, running


def starts(cell):
    return sum(event["event"] == "start" for event in cell.world.log)


async def carry_out(station, job):
    await station.reset()
    outcome = await station.run(job)
    await station.reset()
    return outcome


@pytest.mark.parametrize("rtu", [False, True], ids=["tcp", "rtu"])
@on_a_loop
async def test_a_bottle_is_opened_measured_and_closed_on_one_shared_line(tmp_path, rtu):
    async with rig(tmp_path, rtu=rtu) as cell:
        decapper, bottle = cell.stations["decap1"], cell.world.bottles[1]
        await asyncio.gather(*(station.check() for station in cell.stations.values()))
        cell.world.put(1, "decap1", 1)
        assert await carry_out(decapper, UNCAP) == Outcome()
        assert cell.world.machines["decap1"].caps == {5: bottle}
        cell.world.put(1, "densimeter", 1)
        assert await carry_out(cell.stations["densimeter"], DENSITY) == Outcome(
            None, bottle.values["density"]
        )
        cell.world.put(1, "decap1", 1)
        assert await carry_out(decapper, replace(UNCAP, number=3, action="recap")) == Outcome()
        assert (bottle.tasks, bottle.cap) == (["uncap", "density", "recap"], 1)


@on_a_loop
async def test_a_plc_is_told_every_parameter(tmp_path):
    async with rig(tmp_path, speed=10_000) as cell:
        job = replace(prepare(cell, "densimeter"), seconds=86_400, volume=99_999, holder=3)
        await cell.stations["densimeter"].reset()
        running = asyncio.create_task(cell.stations["densimeter"].run(job))
        await until(lambda: starts(cell))
        running.cancel()
        assert cell.world.machines["densimeter"].job == job


@on_a_loop
async def test_a_method_that_does_not_fit_is_not_cut_short(tmp_path):
    async with rig(tmp_path) as cell:
        outcome = await carry_out(cell.stations["densimeter"], replace(DENSITY, method="é" * 65))
        assert "longer than" in outcome.failure
        assert starts(cell) == 0


@both_styles
@pytest.mark.parametrize("ended", [False, True], ids=["working", "ended"])
@on_a_loop
async def test_a_restarted_supervisor_does_not_start_a_job_again(tmp_path, name, ended):
    async with rig(tmp_path) as cell:
        job, running = await begin(cell, name)
        running.cancel()
        await cell.stations[name].close()
        if ended:
            cell.order("mend")
            await until(lambda: cell.world.bottles[1].tasks)
        again = asyncio.create_task(cell.new_drivers().stations[name].run(job))
        await asyncio.sleep(0.05)
        cell.order("mend")
        assert (await again).failure is None
        assert starts(cell) == 1


@both_styles
@on_a_loop
async def test_a_start_whose_reply_is_lost_is_not_made_again(tmp_path, name):
    async with rig(tmp_path) as cell:
        job, station = prepare(cell, name), cell.stations[name]
        await station.reset()
        cell.order("lose_start_reply", station=name)
        with pytest.raises(StationError, match="does not answer"):
            await station.run(job)
        assert (await station.run(job)).failure is None
        assert starts(cell) == 1


@both_styles
@on_a_loop
async def test_a_station_that_is_out_of_reach_works_on_and_holds_up_no_other(tmp_path, name):
    async with rig(tmp_path) as cell:
        job, running = await begin(cell, name)
        cell.order("unreachable", station=name)
        with pytest.raises(StationError, match="does not answer the gateway"):
            await running
        cell.order("drop_connections")
        await cell.stations["pump1"].check()
        cell.order("mend")
        assert (await cell.stations[name].run(job)).failure is None
        assert starts(cell) == 1


@both_styles
@on_a_loop
async def test_a_job_cut_off_by_a_power_cut_fails_rather_than_start_again(tmp_path, name):
    async with rig(tmp_path) as cell:
        job, running = await begin(cell, name)
        cell.order("restart", station=name)
        assert await running == FORGOTTEN
        assert await cell.new_drivers().stations[name].run(job) == FORGOTTEN
        assert starts(cell) == 1


@both_styles
@on_a_loop
async def test_a_stale_done_ends_no_job(tmp_path, name):
    async with rig(tmp_path) as cell:
        job, station = prepare(cell, name), cell.stations[name]
        await station.reset()
        cell.order("stale_done", station=name)
        with pytest.raises(StationError, match="has not been given"):
            await station.run(job)
        resetting = asyncio.create_task(station.reset())
        await asyncio.sleep(0.1)
        assert not resetting.done()
        cell.order("mend")
        await resetting
        assert starts(cell) == 0


@both_styles
@on_a_loop
async def test_a_failed_job_and_a_silent_one_can_be_tried_again(tmp_path, name):
    async with rig(tmp_path) as cell:
        job, silent = await begin(cell, name)
        silent.cancel()
        cell.order("fail", station=name)
        assert "fault" in (await carry_out(cell.stations[name], replace(job, number=8))).failure
        assert (await carry_out(cell.stations[name], replace(job, number=9))).failure is None
        assert cell.world.bottles[1].tasks == [job.action]


@pytest.mark.parametrize("numbers", [(1, 1), (1, 65_536), (65_535, 2**40)])
@on_a_loop
async def test_a_number_that_the_plc_still_holds_is_safe_to_use_again(tmp_path, numbers):
    async with rig(tmp_path) as cell:
        job, station = prepare(cell, "densimeter"), cell.stations["densimeter"]
        cell.order("spoil_density", station="densimeter")
        await station.reset()
        assert await station.run(replace(job, number=numbers[0])) == Outcome()
        fresh = cell.new_drivers().stations["densimeter"]
        assert (await carry_out(fresh, replace(job, number=numbers[1]))).value
        assert starts(cell) == 2


@pytest.mark.parametrize("rtu", [False, True], ids=["tcp", "rtu"])
@on_a_loop
async def test_a_line_that_is_gone_is_named(tmp_path, rtu):
    async with rig(tmp_path, rtu=rtu) as cell:
        station, line = cell.stations["pump1"], cell.emulator.modbus["pump1"].line
        cell.order("unreachable", station="pump1")
        with pytest.raises(StationError, match=f"unit 3 on {line}"):
            await station.check()
        cell.order("mend")
        await station.check()
