"""Cells and treatments that are not SICP's."""

import os
import random
import tomllib
from itertools import pairwise

import pytest
from pydantic import ValidationError

import planner
from supervisor.api.views.result_tables import RESULTS
from supervisor.api.views.sample import results
from supervisor.cell.config import Cell
from supervisor.cell.file import sicp
from supervisor.cell.problem import flow_problem
from supervisor.cell.treatment import Treatment
from supervisor.errors import InputError
from supervisor.examples import EXAMPLES
from supervisor.files.treatments import read_treatments, write_treatments
from supervisor.state.decisions import cell as cell_actions
from tests.supervisor.random_labs import random_lab
from tests.supervisor.rig import Rig, in_virtual_time
from tests.supervisor.seeing_operator import Operator

SEEDS = range(int(os.environ.get("A465_SEEDS", 12)))
WATER_TABLE = (EXAMPLES / "water.csv").read_bytes()


def water(change=lambda tables: None):
    tables = tomllib.loads((EXAMPLES / "water.toml").read_text())
    change(tables)
    return Cell.model_validate(tables)


def without_link(source, target):
    def change(tables):
        tables["links"] = [k for k in tables["links"] if (k["from"], k["to"]) != (source, target)]

    return change


def typed(steps, bottle="PLT100", **more):
    return Treatment(code="s", urgency=0, bottle=bottle, lane=1, steps=steps, **more)


def rig_for(folder, steps, cell=None):
    return Rig(folder, cell=cell or water(), types={"s": typed(steps)})


def trail(sample):
    return " ".join(visit.station for visit in sample.trail)


@pytest.mark.parametrize("seed", SEEDS)
@in_virtual_time
async def test_a_random_lab_does_every_step_within_its_limits(tmp_path, seed):
    cell, types = random_lab(seed)
    async with Rig(tmp_path, cell=cell, types=types, seed=seed) as rig:
        await rig.register(*random.Random(seed).choices(list(types), k=8))
        await rig.start()
        operator = Operator(rig, random.Random(seed))
        while rig.state.samples:
            await operator.load()
            await rig.until(lambda s: not s.samples or rig.supervisor.published_plan.to_load())
        await rig.assert_done()
        assert rig.alarms() == []


@in_virtual_time
async def test_the_water_lab_measures_all_that_is_asked_and_misses_no_window(tmp_path):
    types = {t.code: t for t in read_treatments(WATER_TABLE, water())}
    async with Rig(tmp_path, cell=water(), types=types) as rig:
        await rig.register(*types)
        await rig.start()
        await rig.finish()
        await rig.assert_done()
        assert rig.alarms() == []
        effluent = await rig.sample("E112")
        made = [(m.task, m.unit) for m in effluent.measurements]
        assert made[0] == made[3] == ("weigh", "g")
        assert sorted(made[1:3]) == [("conductivity", "uS/cm"), ("ph", "pH")]
        rows = [line.split(",") for line in RESULTS.lines(effluent, rig.cell).splitlines()]
        names = ["weigh", "ph", "conductivity", "weigh", "open_time", "lane"]
        assert [(row[4], row[7]) for row in rows] == [(name, "true") for name in names]


@pytest.mark.parametrize(
    ("steps", "way"),
    [
        ("ph 9 > alkalinity 9 > ph 9", "decap titrator1 decap"),
        ("ph 9 > weigh 9 > conductivity 9", "decap titrator1 decap balance decap meter decap"),
        ("ph 9 + weigh 9 + conductivity 9", "balance decap titrator1 meter decap"),
        ("warm 9 > warm 9..20 > weigh 9", "bath balance"),
    ],
)
@in_virtual_time
async def test_a_bottle_is_moved_and_opened_no_more_than_its_steps_need(tmp_path, steps, way):
    async with rig_for(tmp_path, steps) as rig:
        await rig.register("s")
        await rig.start()
        await rig.finish()
        await rig.assert_done()
        assert trail(await rig.sample("s1")) == f"rack {way} exit"


@in_virtual_time
async def test_open_periods_add_up(tmp_path):
    async with rig_for(tmp_path, "ph 100 > weigh 500 > ph 200") as rig:
        await rig.register("s")
        await rig.start()
        await rig.finish()
        two_moves_and_recapping = 10 + 10 + 30
        assert (await rig.sample("s1")).open_seconds == pytest.approx(
            300 + 2 * two_moves_and_recapping, abs=1
        )


@pytest.mark.parametrize("restart", [False, True])
@in_virtual_time
async def test_a_missed_window_warns_and_stays_marked(tmp_path, restart):
    async with rig_for(tmp_path, "warm 900..1200 > weigh 30") as rig:
        await rig.register("s")
        await rig.start()
        await rig.until_task("s1", "warm")
        await rig.act(cell_actions.pause)
        await (rig.restart(after=1500) if restart else rig.clock.sleep(1500))
        await rig.until(lambda state: state.alarm("window_missed", "s1"), within=1)
        await rig.act(cell_actions.acknowledge, alarm_id=rig.state.alarms[0].id)
        await rig.start()
        await rig.finish()
        await rig.assert_done()
        assert rig.alarms() == []
        sample = await rig.sample("s1")
        (missed,) = results(sample).missed_windows
        assert (missed.task, missed.longest) == ("warm", 1200)
        assert missed.seconds == pytest.approx(rig.time_at("bath", "s1"), abs=1)
        assert "missed_window:warm" in RESULTS.lines(sample, rig.cell)


@pytest.mark.parametrize(("value", "valid"), [(0, True), (14, True), (14.1, False), (-1, False)])
@in_virtual_time
async def test_a_value_outside_its_range_is_invalid(tmp_path, value, valid):
    async with rig_for(tmp_path, "ph 9") as rig:
        await rig.disable("titrator2")
        rig.world.faults.misread("titrator1", value)
        await rig.register("s")
        await rig.start()
        await rig.finish()
        (measured,) = (await rig.sample("s1")).measurements
        assert (measured.value, measured.valid) == (value if valid else None, valid)
        assert rig.alarms() == ([] if valid else [("implausible_result", "s1")])


@in_virtual_time
async def test_a_cancelled_bottle_leaves_through_other_stations_where_it_has_no_link(tmp_path):
    cell = water(without_link("shelf", "exit"))
    async with rig_for(tmp_path, "warm 900 > weigh 30", cell) as rig:
        await rig.register("s")
        await rig.start()
        await rig.until_task("s1", "warm")
        await rig.cancel("s1")
        await rig.finish()
        assert trail(await rig.sample("s1")) == "rack bath balance exit"
        assert rig.world.bottles["s1"].tasks == []


@in_virtual_time
async def test_a_closed_bottle_waits_for_a_station_that_is_out_of_service(tmp_path):
    async with rig_for(tmp_path, "weigh 30 > warm 100") as rig:
        await rig.register("s")
        await rig.start()
        await rig.until_task("s1", "weigh")
        await rig.disable("bath")
        await rig.clock.sleep(2000)
        await rig.enable("bath")
        await rig.finish()
        await rig.assert_done()


def test_steps_are_a_spelling_of_the_time_columns():
    columns = {"cool_s": 1200, "pump_s": 460, "density_s": 360}
    spelt = typed("cool 1200 > pump 460 + density 360", matrix="ACIDE")
    assert flow_problem(sicp(), [spelt]) == flow_problem(
        sicp(), [typed("", matrix="ACIDE", **columns)]
    )
    with pytest.raises(ValidationError, match="either steps or cool_s"):
        typed("cool 5", **columns)


def test_a_plan_may_move_on_from_a_station_that_could_do_the_next_step():
    way = ["rack", "decap", "titrator1", "titrator2", "decap", "exit"]
    moves = [
        planner.Move("s", source, target, 100 * n, 100 * n + water().loaded_seconds[source, target])
        for n, (source, target) in enumerate(pairwise(way))
    ]
    problem = flow_problem(water(), [typed("ph 50 > alkalinity 50")], to_check=True)
    assert planner.check(problem, moves).makespan == 415


def test_a_table_of_steps_reads_back_the_same():
    treatments = read_treatments(WATER_TABLE.replace(b"ph 120", b"pH  120 s"), water())
    assert treatments[0].steps == "ph 120 + conductivity 90"
    assert read_treatments(write_treatments(treatments).encode(), water()) == treatments


@pytest.mark.parametrize(
    ("steps", "cause"),
    [
        ("", "has no task"),
        ("weigh", "step 'weigh': write a task and its whole seconds"),
        ("weigh 3 ph 4", "with > or + between steps"),
        ("weigh 3 >", "a step is missing"),
        ("warm 1200..900", "step 'warm 1200..900': write the shorter time first"),
        ("weigh 0", "from 1 to 86400"),
        ("uncap 30 > ph 5", "uncaps and recaps by itself"),
        ("weigh 3 > colour 40", "step 'colour 40': no station offers colour"),
        ("ph 5 > weigh 3 > warm 5", "there is no link from bath to exit"),
        (" + ".join(["ph 1"] * 9), "at most 8 steps"),
    ],
)
def test_a_treatment_that_cannot_be_carried_out_is_refused_with_the_cause(steps, cause):
    table = f"code,urgency,bottle,steps,lane\nA,0,PLT100,{steps},1\n".encode()
    with pytest.raises(InputError) as refusal:
        read_treatments(table, water(without_link("shelf", "exit")))
    assert cause in str(refusal.value)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda t: t["tasks"].pop("warm"), r"bath.tasks: there is no table \[tasks.warm\]"),
        (lambda t: t["stations"][2]["tasks"].append("weigh"), "only a machine can give"),
        (lambda t: t["stations"][3]["tasks"].append("uncap"), "only a station of kind 'decapper'"),
        (lambda t: t["stations"][3].update(kind="scale"), "its kind must be one of"),
        (lambda t: t["tasks"]["ph"]["result"].update(least=15), "least must be below most"),
        (lambda t: t["tasks"]["ph"].update(code=1), "have one code"),
    ],
)
def test_a_cell_file_that_contradicts_itself_is_refused(change, cause):
    with pytest.raises(ValidationError, match=cause):
        water(change)
