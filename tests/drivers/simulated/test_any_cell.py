"""The physical model of a cell that is not SICP."""

import asyncio

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drivers.clock import Clock
from drivers.protocols import Job
from drivers.simulated.course import Course
from supervisor.hardware import new_world, simulated_hardware
from tests.drivers.rig import move
from tests.drivers.simulated.test_world import in_virtual_time
from tests.drivers.water import water_cell

EFFLUENT = [[("weigh", 30)], [("warm", 900)], [("ph", 120), ("conductivity", 90)], [("weigh", 30)]]
OPEN, CLOSE = "decap uncap", "decap recap"


async def treat(visits, stages=None, cell=None, matrix=None):
    """Each visit is a station, then its tasks or the seconds of a stay."""
    cell = cell or water_cell()
    world = new_world(cell, Clock())
    world.load(1, "a", stages=stages, matrix=matrix)
    hardware, at = simulated_hardware(world), cell.rack.place(1)
    for name, *tasks in map(str.split, visits):
        await move(hardware.arm, at, at := cell.station[name].place(1))
        for task in tasks:
            if task.isdigit():
                await asyncio.sleep(int(task))
            else:
                await hardware.stations[name].reset()
                await hardware.stations[name].run(Job(1, task, 30, 100, holder=1))
    return world


@pytest.mark.parametrize(
    "order", [("titrator1 ph", "meter conductivity"), ("meter conductivity", "titrator2 ph")]
)
@in_virtual_time
async def test_steps_come_again_and_in_any_order_where_they_may(order):
    visits = ["balance weigh", "bath 900", OPEN, *order, CLOSE, "balance weigh", "exit"]
    world = await treat(visits, EFFLUENT)
    assert (world.damage, world.bottles["a"].treated) == ([], True)


@in_virtual_time
async def test_the_cap_comes_off_twice_and_one_machine_does_two_tasks_in_a_row():
    stages = [[("ph", 1)], [("alkalinity", 1)], [("weigh", 1)], [("ph", 1)]]
    visits = [OPEN, "titrator1 ph alkalinity", CLOSE, "balance weigh", OPEN, "titrator1 ph", CLOSE]
    world = await treat(visits, stages)
    assert (world.damage, world.bottles["a"].treated, world.bottles["a"].cap) == ([], True, "a")


@pytest.mark.parametrize(
    ("visits", "damage"),
    [
        (["meter"], "a closed bottle"),
        ([OPEN, "balance"], "an open bottle"),
        ([OPEN, "bath"], "an open bottle"),
        ([OPEN, "meter ph"], "ph asked of a station that does not offer it"),
        ([OPEN, "titrator1 alkalinity"], "alkalinity not wanted"),
        ([OPEN, "titrator1 ph"], "ph out of order"),
        (["balance weigh weigh"], "weigh out of order"),
        (["balance weigh", "bath 899", OPEN, "titrator1 ph"], "ph after warm was cut short"),
        (["balance weigh", "bath 900", OPEN, "titrator1 ph ph"], "ph done twice"),
    ],
)
@in_virtual_time
async def test_damage_follows_from_the_cell_file_and_the_steps(visits, damage):
    (reported,) = (await treat(visits, EFFLUENT)).damage
    assert reported.startswith(damage)


@in_virtual_time
async def test_a_bottle_that_leaves_early_is_unharmed_but_not_treated():
    world = await treat(["bath 899", "exit"], [[("warm", 900)]])
    assert (world.damage, world.bottles["a"].treated) == ([], False)


@in_virtual_time
async def test_a_task_says_how_it_needs_the_cap_wherever_it_is_offered():
    cell = water_cell(
        tasks={"warm": {"cap": "any"}}, balance={"tasks": ["weigh", "ph"], "matrices": ["TAP"]}
    )
    world = await treat([OPEN, "bath 10", "balance ph weigh"], cell=cell, matrix="SEA")
    assert [damage.partition(" at ")[0] for damage in world.damage] == [
        "the wrong matrix",
        "weigh of an open bottle",
    ]


@in_virtual_time
async def test_each_bottle_has_its_own_seeded_plausible_values():
    cell = water_cell()
    worlds = [new_world(cell, Clock(), seed=seed) for seed in (1, 1, 2)]
    for world in worlds:
        for position in range(1, 17):
            world.load(position, position)
    first, again, other = ([b.values for b in world.bottles.values()] for world in worlds)
    assert first == again != other
    for task in ("weigh", "ph", "conductivity", "alkalinity"):
        assert len({values[task] for values in first}) == 16
        assert all(cell.tasks[task].result.is_plausible(values[task]) for values in first)


steps = st.tuples(st.sampled_from("abc"), st.integers(1, 3))


@settings(derandomize=True, deadline=None, max_examples=100)
@given(st.lists(st.lists(steps, min_size=1, max_size=3), max_size=4), st.randoms())
def test_no_right_course_is_objected_to_however_long_a_bottle_waits_on_shelves(stages, chance):
    course = Course(stages)
    for stage in stages:
        for task, seconds in chance.sample(stage, len(stage)):
            if chance.random() < 0.5:
                course.stay("abc", seconds + chance.choice([0, 100]))
            else:
                assert course.objection(task) is None
                course.work(task)
    assert course.complete
