"""The physical model, through the simulated drivers."""

import asyncio
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drivers.clock import Clock
from drivers.protocols import ArmError, Job, Outcome, StationError
from drivers.simulated.robot import Height
from drivers.simulated.virtual_time import run_virtually
from supervisor.cell.file import sicp
from supervisor.hardware import new_world, simulated_hardware
from tests.drivers.rig import handling, move, on_a_loop, place, recover

in_virtual_time = partial(on_a_loop, run=run_virtually)
RACK, COOLER, DECAP, PUMP = place("rack"), place("cooler"), place("decap1"), place("pump1")
UNCAP = Job(1, "uncap", 40, 100, holder=1)


class Lab:
    """Bottles "a" and "b" stand at rack positions 1 and 2."""

    def __init__(self, **options):
        self.world = new_world(sicp(), Clock(), **options)
        self.world.load(1, "a", matrix="ACIDE", lane=3, stages=[[("pump", 600)]])
        self.world.load(2, "b")
        hardware = simulated_hardware(self.world)
        self.arm, self.stations = hardware.arm, hardware.stations

    async def do(self, station, action, holder=1, seconds=40):
        await self.stations[station].reset()
        return await self.stations[station].run(Job(1, action, seconds, 100, holder=holder))

    async def treat(self):
        await move(self.arm, RACK, DECAP)
        await self.do("decap1", "uncap")
        await move(self.arm, DECAP, PUMP)
        await self.do("pump1", "pump", seconds=600)
        await move(self.arm, PUMP, DECAP)
        await self.do("decap1", "recap")
        await move(self.arm, DECAP, place("exit", 3))
        await self.arm.approach(RACK)
        return self.world.clock.now()


@in_virtual_time
async def test_a_treatment_takes_exactly_its_links_and_tasks():
    lab = Lab()
    assert await lab.treat() == 15 + 40 + 15 + 600 + 15 + 40 + 20 + 35
    bottle = lab.world.bottles["a"]
    assert (bottle.tasks, bottle.cap) == (["uncap", "pump", "recap"], "a")
    assert (lab.world.find("a"), lab.world.damage) == (("exit", 3), [])


def test_jitter_is_seeded_and_bounded():
    async def treat(seed):
        return await Lab(jitter=0.1, seed=seed).treat()

    first, again, other = (run_virtually(treat(seed)) for seed in (1, 1, 2))
    assert first == again != other
    assert 780 * 0.9 <= first <= 780 * 1.1


async def act(lab, step):
    match step.split():
        case ["move", source, start, target, end]:
            await move(lab.arm, place(source, int(start)), place(target, int(end)))
        case ["put", label, station]:
            lab.world.put(label, station, 1)
        case ["start", station, action]:
            lab.world.machines[station].start(Job(1, action, 40, 100, holder=1))
        case ["down", station]:
            lab.world.robot.go(place(station), Height.DOWN)
        case ["approach" | "withdraw" as call, station]:
            await getattr(lab.arm, call)(place(station))
        case ["grip"]:
            await lab.arm.grip(RACK, bottle_open=False)
        case ["close"]:
            lab.world.robot.close()
        case [action, station, holder]:
            await lab.do(station, action, int(holder))


OPEN = "put a decap1; uncap decap1 1"


@pytest.mark.parametrize(
    ("steps", "damage"),
    [
        ("move rack 3 cooler 1", "a pick from an empty position"),
        ("move rack 1 rack 2", "a bottle put on a full position"),
        ("move rack 1 cooler 13", "a bottle of the wrong size"),
        ("move rack 1 decap2 1", "a bottle of the wrong size"),
        ("move rack 1 pump1 1", "a closed bottle"),
        ("move rack 1 exit 4", "the wrong lane"),
        (f"{OPEN}; move decap1 1 cooler 1", "an open bottle"),
        (f"{OPEN}; move decap1 1 exit 3", "an open bottle"),
        (f"{OPEN}; move decap1 1 pump2 1", "the wrong matrix"),
        (f"{OPEN}; put a pump1; pump pump1 0; pump pump1 0", "pump done twice"),
        (f"{OPEN}; put a pump1; put b decap1; uncap decap1 1", "a cap put on full holder 1"),
        (f"{OPEN}; put a pump1; put b decap1; uncap decap1 2; recap decap1 1", "the wrong cap"),
        ("put a decap1; uncap decap1 7", "a cap dropped"),
        ("put a decap1; recap decap1 1", "recap of a closed bottle"),
        ("put a decap1; pump decap1 0", "pump asked of a station that does not offer it"),
        ("uncap decap1 1", "uncap started with no bottle"),
        ("put a decap1; start decap1 uncap; start decap1 uncap", "uncap started twice"),
        ("put a decap1; start decap1 uncap; move decap1 1 exit 3", "a pick from a working"),
        ("approach rack; down rack; approach cooler", "a sideways move"),
        ("approach rack; grip; withdraw rack", "a bottle dropped in mid-air"),
        ("approach rack; close; down rack", "closed fingers run into a bottle"),
    ],
)
@in_virtual_time
async def test_damage_is_reported(steps, damage):
    lab = Lab()
    for step in steps.split(";"):
        assert lab.world.damage == []
        await act(lab, step)
    (reported,) = lab.world.damage
    assert reported.startswith(damage)
    assert [event["event"] for event in lab.world.log].count("damage") == 1


@in_virtual_time
async def test_a_treatment_may_be_cut_short_and_a_removed_bottle_frees_its_holder():
    lab = Lab()
    steps = f"move rack 1 cooler 1; move cooler 1 decap1 1; move decap1 1 rack 1; {OPEN}"
    for step in steps.split(";"):
        await act(lab, step)
    lab.world.remove("a")
    for step in ("move rack 2 decap1 1", "uncap decap1 1", "recap decap1 1"):
        await act(lab, step)
    assert (lab.world.find("a"), lab.world.bottles["b"].cap, lab.world.damage) == (None, "b", [])


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.integers(0, 3), st.sampled_from(["before", "during", "after"]) | st.integers(0, 6))
@in_virtual_time
async def test_a_move_is_recovered_from_any_fault_or_cancellation(index, when):
    lab = Lab()
    calls = [
        partial(lab.arm.approach, RACK),
        partial(lab.arm.grip, RACK, bottle_open=False),
        partial(lab.arm.carry, COOLER, bottle_open=False),
        partial(lab.arm.release, COOLER, bottle_open=False),
    ]
    if isinstance(when, str):
        lab.world.faults.fail_arm(index + 1, when)
    for call in calls[:index]:
        await call()
    task = asyncio.create_task(calls[index]())
    if isinstance(when, str):
        with pytest.raises(ArmError):
            await task
    else:
        for _ in range(when):
            await asyncio.sleep(0)
        task.cancel()
    arm = simulated_hardware(lab.world).arm
    await recover(arm, lab.world, "a", calls[index].func.__name__, RACK, COOLER)
    assert handling(lab.world) == [("pick", "rack"), ("place", "cooler")]
    assert lab.world.damage == []


@in_virtual_time
async def test_the_arm_refuses_to_connect_for_a_time():
    lab = Lab()
    lab.world.faults.refuse_connect(60)
    with pytest.raises(ArmError):
        await lab.arm.connect()
    await asyncio.sleep(60)
    await lab.arm.connect()


@in_virtual_time
async def test_a_slow_task_goes_on_out_of_reach_and_with_no_driver():
    lab = Lab()
    lab.world.put("a", "decap1", 1)
    lab.world.faults.slow("decap1", 2)
    running = asyncio.create_task(lab.stations["decap1"].run(UNCAP))
    await asyncio.sleep(10)
    lab.world.faults.unreachable("decap1", 20)
    with pytest.raises(StationError):
        await running
    await asyncio.sleep(20)
    assert await simulated_hardware(lab.world).stations["decap1"].run(UNCAP) == Outcome()
    assert (lab.world.clock.now(), lab.world.bottles["a"].tasks) == (80, ["uncap"])


@in_virtual_time
async def test_a_silent_or_failed_job_leaves_the_bottle_as_it_was():
    lab = Lab()
    lab.world.put("a", "decap1", 1)
    lab.world.faults.silence("decap1")
    with pytest.raises(TimeoutError):
        await asyncio.wait_for(lab.do("decap1", "uncap"), 3600)
    lab.world.faults.fail_job("decap1", "jammed")
    assert await lab.do("decap1", "uncap") == Outcome("jammed")
    assert not lab.world.bottles["a"].open
    assert await lab.do("decap1", "uncap") == Outcome()
    assert lab.world.damage == []


@in_virtual_time
async def test_a_measurement_can_be_spoilt_or_misread_once():
    lab = Lab()
    lab.world.bottles["b"].cap = None
    lab.world.put("b", "densimeter", 1)
    lab.world.faults.spoil_result("densimeter")
    assert await lab.do("densimeter", "density") == Outcome()
    lab.world.faults.misread("densimeter", 0)
    assert await lab.do("densimeter", "density") == Outcome(value=0)
    assert 0.9 < (await lab.do("densimeter", "density")).value < 1.4
    assert lab.world.damage == []


@pytest.mark.parametrize("when", ["before", "after"])
@pytest.mark.parametrize("nth", [1, 2, 3, 4])
@in_virtual_time
async def test_any_reply_can_be_lost_before_or_after_its_request_takes_effect(nth, when):
    lab = Lab()
    lab.world.put("a", "decap1", 1)
    lab.world.faults.lose_reply(nth, when)
    with pytest.raises(StationError):
        await lab.do("decap1", "uncap")
    started = lab.world.machines["decap1"].job is not None
    assert (lab.world.faults.requests, started) == (nth, nth + (when == "after") > 2)
    assert await lab.stations["decap1"].run(UNCAP) == Outcome()
    assert (lab.world.bottles["a"].tasks, lab.world.damage) == (["uncap"], [])


@in_virtual_time
async def test_all_stations_can_be_off_the_network_for_a_time():
    lab = Lab()
    lab.world.faults.unreachable(None, 60)
    for station in lab.stations.values():
        with pytest.raises(StationError):
            await station.check()
    await asyncio.sleep(60)
    await asyncio.gather(*(station.check() for station in lab.stations.values()))
