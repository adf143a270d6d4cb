"""What goes wrong on the wire and in the arm."""

import asyncio
import contextlib

import pytest

from drivers.protocols import ArmError
from tests.drivers.rig import handling, move, on_a_loop, place, recover, rig, until

RACK, COOLER = place("rack"), place("cooler")
ONCE = [("pick", "rack"), ("place", "cooler")]
IMPATIENT = {"ack_seconds": 0.4}


@pytest.mark.parametrize(
    "order",
    [
        {"do": "delay", "seconds": 0.45, "at": "CLOSE"},
        {"do": "delay", "seconds": 0.45, "at": "APPRO COOL01"},
        {"do": "lose", "count": 5, "at": "MOVE COOL01"},
        {"do": "lose", "count": 1, "at": "OPEN"},
        {"do": "garble", "count": 1, "at": "MOVE RACK01"},
        {"do": "garble", "count": 3, "skip": 460, "at": "STATUS"},
        {"do": "garble", "sender": "host", "skip": 11, "at": "CLOSE"},
        {"do": "lose", "sender": "host", "skip": 13, "at": "CLOSE"},
    ],
    ids=str,
)
@on_a_loop
async def test_a_late_lost_or_garbled_byte_leaves_the_move_done_once(tmp_path, order):
    async with rig(tmp_path, arm=IMPATIENT) as cell:
        await cell.arm.connect()
        cell.order(**order)
        await move(cell.arm, RACK, COOLER)
        assert any(event["event"] == "control" for event in cell.world.log)
        assert handling(cell.world) == ONCE
    words = " ".join(sorted({line.split()[0] for line in cell.entered if line.strip("Z,")}))
    assert words == "APPRO CLOSE DEPART MOVE NOHELP OPEN SPEED STATUS W2"


@on_a_loop
async def test_an_acknowledgement_that_never_comes_is_an_error_and_the_move_goes_on_once(tmp_path):
    async with rig(tmp_path, arm=IMPATIENT) as cell:
        await cell.arm.connect()
        cell.order("lose", count=10**6, at="APPRO RACK01,100,S")
        with pytest.raises(ArmError, match="has not answered"):
            await move(cell.arm, RACK, COOLER)
        cell.order("mend")
        await recover(cell.arm, cell.world, 1, "grip", RACK, COOLER)
        assert handling(cell.world) == ONCE


@pytest.mark.parametrize("acknowledges", ["start", "end"])
@on_a_loop
async def test_a_motion_may_take_longer_than_an_acknowledgement(tmp_path, acknowledges):
    async with rig(tmp_path, speed=70, arm=IMPATIENT, acknowledges=acknowledges) as cell:
        await cell.arm.connect()
        await cell.arm.approach(place("exit"))
        assert cell.world.clock.now() > 35
        assert not cell.world.robot.moving


@on_a_loop
async def test_a_motion_has_a_limit_of_its_own(tmp_path):
    arm = {**IMPATIENT, "motion_seconds": 0.1, "settle_seconds": 0.01}
    async with rig(tmp_path, speed=1, arm=arm) as cell:
        await cell.arm.connect()
        with pytest.raises(ArmError, match="has not come to rest"):
            await cell.arm.approach(place("exit"))


@on_a_loop
async def test_an_alarm_is_seen_in_a_reply_that_comes_byte_by_byte(tmp_path):
    async with rig(tmp_path) as cell:
        await cell.arm.connect()
        cell.order("split", at="SPEED")
        cell.order("cut_power", at="SPEED")
        with pytest.raises(ArmError, match="040-ARM POWER"):
            await cell.arm.approach(COOLER)


@pytest.mark.parametrize("announced", [True, False])
@on_a_loop
async def test_power_lost_while_idle_shows_at_the_next_check_until_it_is_back(tmp_path, announced):
    async with rig(tmp_path, unprompted_errors=announced, prompt_after_error=False) as cell:
        await cell.arm.connect()
        cell.order("cut_power")
        with pytest.raises(ArmError, match="040-ARM POWER"):
            await cell.arm.check()
        with pytest.raises(ArmError, match="power is off"):
            await cell.arm.connect()
        cell.order("mend")
        await cell.arm.connect()
        await cell.arm.check()


@pytest.mark.parametrize("announced", [True, False])
@on_a_loop
async def test_an_arm_stopped_by_an_axis_error_is_not_sent_on(tmp_path, announced):
    arm = {"settle_seconds": 0.01}
    async with rig(tmp_path, speed=1, arm=arm, unprompted_errors=announced) as cell:
        await cell.arm.connect()
        travel = asyncio.create_task(cell.arm.approach(COOLER))
        await until(lambda: cell.world.robot.moving)
        cell.order("axis_error")
        with pytest.raises(ArmError, match="004-AXIS#5 OUT"):
            await travel
        assert cell.world.robot.over is None


@pytest.mark.parametrize(
    "switches",
    [
        {"ctrl_c": False},
        {"acknowledges": "end"},
        {"acknowledges": "end", "ctrl_c": False, "halt_while_held": True},
    ],
    ids=str,
)
@on_a_loop
async def test_halt_stops_a_motion_that_is_being_waited_for(tmp_path, switches):
    arm = {"settle_seconds": 0.01}
    async with rig(tmp_path, speed=1, arm=arm, **switches) as cell:
        await cell.arm.connect()
        travel = asyncio.create_task(cell.arm.approach(place("exit")))
        await until(lambda: cell.world.robot.moving)
        travel.cancel()
        await cell.arm.halt()
        assert not cell.world.robot.moving
        assert cell.world.robot.over is None
        await cell.arm.check()


@on_a_loop
async def test_an_adapter_unplugged_in_a_reply_is_an_error_until_it_returns(tmp_path):
    async with rig(tmp_path, usb_adapter=True) as cell:
        await cell.arm.connect()
        cell.order("unplug", at="MOVE COOL01")
        with pytest.raises(ArmError, match="is lost"):
            await move(cell.arm, RACK, COOLER)
        with pytest.raises(ArmError, match="cannot open"):
            await cell.arm.connect()
        cell.order("mend")
        await recover(cell.arm, cell.world, 1, "release", RACK, COOLER)
        assert handling(cell.world) == ONCE


@pytest.mark.parametrize(
    "switches", [{"backspace": False}, {"loses_bursts": True, "prompt": "O>"}], ids=str
)
@on_a_loop
async def test_half_a_command_left_by_a_crash_is_never_carried_out(tmp_path, switches):
    async with rig(tmp_path, arm={"probe_seconds": 20}, **switches) as cell:
        cell.emulator.console.line = "CLOSE 4"
        await cell.arm.connect()
        assert not cell.world.robot.closed


async def crash_and_recover(cell, is_the_moment):
    """Cut the line dead at that moment of a move. A new driver then finishes the move."""
    cable, phase = cell.emulator.cable, ["approach"]
    receive, crashed = cable.receive, asyncio.Event()

    def watch(data):
        if crashed.is_set() or is_the_moment(data):
            crashed.set()
        else:
            receive(data)

    async def moving():
        await cell.arm.approach(RACK)
        for phase[0], where in (("grip", RACK), ("carry", COOLER), ("release", COOLER)):
            await getattr(cell.arm, phase[0])(where, bottle_open=False)

    await cell.arm.connect()
    cable.receive = watch
    task = asyncio.create_task(moving())
    await until(lambda: crashed.is_set() or task.done())
    task.cancel()
    with contextlib.suppress(asyncio.CancelledError):
        await task
    await cell.arm.close()
    await asyncio.sleep(0.01)
    cable.receive = receive
    await recover(cell.new_drivers().arm, cell.world, 1, phase[0], RACK, COOLER)
    return crashed.is_set()


@pytest.mark.parametrize("entered", [False, True], ids=["typed", "entered"])
@pytest.mark.parametrize(
    ("after", "command"),
    [
        ("", "MOVE RACK01,S"),
        ("", "CLOSE 40"),
        ("", "APPRO RACK01,100,S"),
        ("", "APPRO COOL01,100"),
        ("MOVE COOL01,S", "OPEN 40"),
    ],
)
@on_a_loop
async def test_a_crash_at_any_command_of_a_move_is_recovered_from(
    tmp_path, after, command, entered
):
    async with rig(tmp_path, speed=100 if command == "APPRO COOL01,100" else 2000) as cell:

        def is_the_moment(data):
            line = cell.entered[-1] if entered else cell.emulator.console.line
            return line == command and (not after or after in cell.entered)

        assert await crash_and_recover(cell, is_the_moment)
        assert handling(cell.world) == ONCE
