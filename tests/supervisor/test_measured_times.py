"""The cell learns what its moves and tasks take, and a late task holds up only what needs it."""

import json
from dataclasses import replace
from functools import partial

import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner import Method
from supervisor.cell.file import load_cell, sicp
from supervisor.cli.main import main
from supervisor.examples import CELLS, EXAMPLES
from supervisor.files.general_problems import read_table_file
from supervisor.hardware import new_world
from supervisor.replanning.measured_times import MeasuredTimes, spread, usual
from supervisor.simulation.day import simulate
from supervisor.state.move_events import MoveStarted
from supervisor.state.task_events import TaskEnded, TaskStarted
from tests.supervisor.rig import Rig, in_virtual_time
from tests.supervisor.slow_cells import with_slower_links

LIVE = sicp().planning.options
SECONDS = st.floats(0, 10_000)


def slow_rig(folder):
    rig = Rig(folder, options=LIVE)
    rig.world = new_world(with_slower_links(rig.cell, 9), rig.clock)
    return rig


async def work_off(rig, *types):
    await rig.register(*types)
    await rig.start()
    await rig.finish()


async def foreseen_and_true_end(rig, *types):
    await rig.register(*types)
    await rig.supervisor.replanner.settled()
    foreseen = rig.supervisor.agenda.forecast().end
    await rig.start()
    await rig.finish()
    return foreseen, rig.clock.now()


def open_waits(rig):
    """Those that are over and those that go on, of samples that are not cooled."""
    ready = {}
    for entry in rig.entries:
        if isinstance(entry.event, TaskEnded):
            ready[entry.event.sample] = entry.stamp.time
        elif isinstance(entry.event, MoveStarted) and entry.event.sample in ready:
            yield entry.stamp.time - ready.pop(entry.event.sample)
    yield from (rig.clock.now() - time for time in ready.values())


@given(SECONDS, SECONDS, st.integers(3, 15), st.lists(SECONDS, max_size=2))
def test_a_steady_time_is_learnt_whatever_was_expected_and_despite_strays(
    expected, true, count, strays
):
    strays = [stray for stray in strays if (stray > expected) == (true > expected)]
    assert usual([true] * count + [s for s in strays if s != expected], expected) == true


@given(SECONDS, st.lists(SECONDS, max_size=2), st.integers(0, 13))
def test_two_stray_measurements_never_move_a_figure_that_is_right(expected, strays, count):
    assert usual([*strays, *[expected] * count], expected) == expected


def test_one_fault_does_not_count_as_spread():
    assert spread([1, -2, 900]) == 2


@in_virtual_time
async def test_slow_links_and_a_slow_pump_are_learnt_and_kept_across_a_restart(tmp_path):
    async with slow_rig(tmp_path) as rig:
        rig.world.faults.slow("pump1", 1.2)
        foreseen, end = await foreseen_and_true_end(rig, "acid", "acid", "acid")
        assert end - foreseen > 300
        await rig.restart()
        # The links of these two have never been used.
        foreseen, end = await foreseen_and_true_end(rig, "acid", "cold", "dense")
        assert foreseen == pytest.approx(end, abs=2)


@in_virtual_time
async def test_a_fast_cell_shortens_no_task(tmp_path):
    async with Rig(tmp_path, options=LIVE) as rig:
        rig.world.faults.slow("pump4", 0.5)
        await work_off(rig, *["brine"] * 5)
        assert rig.supervisor.agenda.pace.task("pump4", 600) == 300
        assert min(rig.time_at("cooler", name) for name in rig.ids) >= 1200
        assert {e.seconds for e in rig.events(TaskStarted) if e.station == "pump4"} == {600}


@in_virtual_time
async def test_a_cell_that_keeps_its_times_plans_with_no_margin_and_one_that_does_not_with_one(
    tmp_path,
):
    limits = []
    for jitter in (0, 0.1):
        async with Rig(tmp_path / str(jitter), options=LIVE, jitter=jitter) as rig:
            await work_off(rig, "acid", "both", "water", "dense", "big", "water")
            limits.append(rig.supervisor.agenda.pace.options.max_open_wait)
    assert limits[0] == 300
    assert 100 <= limits[1] <= 280


def test_times_shows_configured_beside_measured(tmp_path, capsys):
    @in_virtual_time
    async def work():
        async with slow_rig(tmp_path) as rig:
            await work_off(rig, "acid", "acid")

    def times(*flags):
        with pytest.raises(SystemExit) as ended:
            main(["times", "--data", str(tmp_path), *flags])
        return ended.value.code, capsys.readouterr().out

    assert times()[0] == 2
    work()
    found = json.loads(times("--json")[1])
    assert {(m["measured"] - m["configured"], m["count"]) for m in found["moves"]} == {(9, 2)}
    assert [t["measured"] for t in found["tasks"]] == [40, 40, 460]
    assert "rack to decap1" in times()[1]


@pytest.mark.parametrize("method", [Method.AUTO, Method.GREEDY])
@in_virtual_time
async def test_a_hung_pump_holds_up_only_what_needs_it(tmp_path, method):
    async with Rig(tmp_path, options=replace(LIVE, method=method)) as rig:
        await rig.register("acid", "acid", *["water"] * 4, "dense", "dense")
        rig.world.faults.silence("pump1")
        await rig.start()
        await rig.until(lambda state: state.alarm("task_overdue", "pump1"))
        assert max(open_waits(rig)) <= 120
        rig.world.faults.clear()
        await rig.finish()
        await rig.assert_done()


@pytest.mark.parametrize(("jitter", "slower"), [(0.1, 0), (0, 9)])
def test_windows_and_open_waits_hold_in_fact(jitter, slower):
    cell = load_cell(CELLS["example:water"])
    flow = read_table_file(EXAMPLES / "water.csv", cell)
    options = replace(cell.planning.options, method=Method.GREEDY)
    actual = with_slower_links(cell, slower)
    report = simulate(cell, [flow], options, jitter=jitter, actual=actual)
    assert report.missed_windows == []
    assert max(report.open_waits) <= 300


@in_virtual_time
async def test_a_restored_backup_has_its_measurements(tmp_path):
    async with Rig(tmp_path) as rig:
        await work_off(rig, "acid", "dense")
        read = partial(MeasuredTimes.read, cell=rig.cell)
        before = await rig.database.read(read)
        await rig.restore(rig.back_up())
        after = await rig.database.read(read)
        assert after.count == before.count > 0
        assert (after.moves, after.jobs) == (before.moves, before.jobs)
