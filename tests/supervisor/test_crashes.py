"""The supervisor dies at every commit and every command, before it and after it."""

import asyncio

import pytest

from supervisor.cell.config import Cell
from supervisor.errors import InputError
from supervisor.hardware import new_world
from supervisor.simulation.simulated_operator import SimulatedOperator
from supervisor.store.startup import resume
from tests.supervisor.rig import Rig, in_virtual_time


class Fuse:
    """Counts boundaries. From the chosen one on, nothing more gets through."""

    def __init__(self, at):
        self.at = at
        self.passed = 0
        self.blown = asyncio.Event()

    async def boundary(self):
        self.passed += 1
        if self.passed >= self.at:
            self.blown.set()
            await asyncio.Event().wait()

    def around(self, call):
        async def fused(*arguments, **named):
            await self.boundary()
            result = await call(*arguments, **named)
            await self.boundary()
            return result

        return fused


async def run_until_the_fuse_blows(rig, fuse):
    hardware, write = rig.supervisor.hardware, rig.database.write
    await rig.start()
    rig.database.write = fuse.around(write)
    for name in ("approach", "grip", "carry", "release"):
        setattr(hardware.arm, name, fuse.around(getattr(hardware.arm, name)))
    for station in hardware.stations.values():
        station.reset, station.run = fuse.around(station.reset), fuse.around(station.run)
    finished = rig.journal.until(lambda state: not state.samples)
    ends = map(asyncio.ensure_future, (fuse.blown.wait(), finished))
    await asyncio.wait(list(ends), timeout=10_000, return_when="FIRST_COMPLETED")
    rig.database.write = write
    # As when a process dies: no task is spared, a commit under way included.
    others = asyncio.all_tasks() - {asyncio.current_task()}
    for task in others:
        task.cancel()
    await asyncio.gather(*others, return_exceptions=True)


@pytest.mark.parametrize("half", [0, 1])
def test_a_crash_at_any_boundary_loses_no_bottle_and_repeats_no_task(tmp_path, half):
    @in_virtual_time
    async def crash_at(boundary, modes):
        async with Rig(tmp_path / str(boundary)) as rig:
            await rig.register("both", "cold")
            fuse = Fuse(boundary)
            await run_until_the_fuse_blows(rig, fuse)
            await rig.clock.sleep([0, 30, 500][boundary % 3])
            await rig.boot()
            modes.append(rig.state.mode if fuse.blown.is_set() else "not reached")
            await rig.clock.sleep(40)  # The motion that was last commanded comes to its end.
            where = rig.world.robot.over, [rig.world.find(name) for name in rig.ids]
            await rig.clock.sleep(60)
            assert (rig.world.robot.over, [rig.world.find(name) for name in rig.ids]) == where
            await rig.recover()
            await rig.finish()
            await rig.assert_done()

    modes = []
    while "not reached" not in modes:
        crash_at(2 * len(modes) + 1 + half, modes)
    assert set(modes) == {"paused", "needs_operator", "not reached"}
    assert len(modes) > 70


@in_virtual_time
async def test_cooling_and_tasks_carry_on_from_where_they_are(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("cold", "acid")
        await rig.start()
        await rig.until(
            lambda state: not state.move and all(s.work for s in state.samples.values())
        )
        await rig.until_task("acid2", "pump")
        await rig.restart(after=500)
        await rig.clock.sleep(1)
        assert rig.state.mode == "paused"
        assert rig.state.samples["acid2"].todo == ()
        assert rig.state.samples["cold1"].work.task == "cool"
        await rig.start()
        await rig.finish()
        await rig.assert_done()
        assert rig.time_at("cooler", "cold1") == 1200


@in_virtual_time
async def test_a_second_crash_during_recovery_asks_again(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        rig.world.faults.fail_arm(1, "after", "grip")
        await rig.start()
        await rig.until(lambda state: state.mode == "needs_operator")
        assert rig.state.move.likely == "source"
        await rig.resolve("gripper")
        await rig.restart()
        assert (rig.state.mode, rig.state.move.likely) == ("needs_operator", "gripper")
        await rig.recover()
        await rig.finish()
        await rig.assert_done()


@pytest.mark.parametrize("after", [20, 60, 200, 530, 570])
@in_virtual_time
async def test_a_simulated_cell_is_staged_anew_after_a_restart(tmp_path, after):
    async with Rig(tmp_path) as rig:
        await rig.register("acid", "dense")
        await rig.start()
        await rig.clock.sleep(after)
        await rig.crash()
        rig.world = new_world(rig.cell, rig.clock)
        await rig.boot()
        SimulatedOperator(rig.journal, rig.world).restage()
        unfinished = list(rig.state.samples.values())
        if rig.state.move:
            await rig.resolve("gripper" if after < 100 else "target")
        await rig.start()
        await rig.finish()
        assert rig.world.damage == []
        assert {(await rig.sample(sample.id)).state for sample in unfinished} == {"done"}


@in_virtual_time
async def test_unfinished_samples_that_do_not_fit_the_cell_file_refuse_the_start(tmp_path):
    async with Rig(tmp_path) as rig:
        await rig.register("acid")
        await rig.crash()
        with pytest.raises(InputError, match="acid1: it was registered on simulated hardware"):
            await resume(rig.cell, rig.database, rig.clock, simulated=False)
        tables = rig.cell.model_dump(by_alias=True)
        tables["stations"] = [s for s in tables["stations"] if s["name"] != "pump1"]
        with pytest.raises(InputError, match="no pump takes this matrix"):
            await resume(Cell(**tables), rig.database, rig.clock, simulated=True)
