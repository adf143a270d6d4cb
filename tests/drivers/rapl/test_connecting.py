"""What a controller, and the arm on it, may have been left as."""

import asyncio

import pytest

from drivers.protocols import ArmError
from tests.drivers.rig import handling, move, on_a_loop, place, rig, until

RACK, COOLER = place("rack"), place("cooler")


def rises(cell):
    return sum(line.startswith("DEPART") for line in cell.entered)


@pytest.mark.parametrize(
    "switches",
    [
        {"status_naks": True, "no_error": "zero"},
        {"status_naks": False, "no_error": "blank"},
        {"starts_in": "stream"},
        {"starts_in": "stream", "baud": 38400, "latency_ms": 16},
        {"question_mark": False, "backspace": False},
    ],
    ids=str,
)
@on_a_loop
async def test_the_controller_is_reached(tmp_path, switches):
    async with rig(tmp_path, **switches) as cell:
        await cell.arm.connect()
        assert "STATUS" in cell.entered


@pytest.mark.parametrize("line", ["MOVE DENS", "APPRO DENS,10", "CLOSE", "XZERO"])
@on_a_loop
async def test_half_a_command_is_not_entered_where_a_backspace_is_ignored_unseen(tmp_path, line):
    async with rig(tmp_path, half_typed=line, backspace="silent") as cell:
        await cell.arm.connect()
        assert (cell.world.robot.over, cell.world.robot.closed) == (None, False)


@on_a_loop
async def test_an_echo_that_is_off_is_named_and_half_a_command_is_still_not_entered(tmp_path):
    switches = {"echo": False, "half_typed": "MOVE DENS", "backspace": "silent"}
    async with rig(tmp_path, arm={"ack_seconds": 0.5}, **switches) as cell:
        with pytest.raises(ArmError, match="echo is off"):
            await cell.arm.connect()
        assert cell.world.robot.over is None


@on_a_loop
async def test_cros_is_refused_behind_the_prompt_of_rapl_too(tmp_path):
    async with rig(tmp_path, starts_in="cros", cros_prompt=">>") as cell:
        with pytest.raises(ArmError, match="CROS"):
            await cell.arm.connect()


@pytest.mark.parametrize("units", ["mm", "inch"])
@on_a_loop
async def test_an_arm_left_low_rises_before_it_travels(tmp_path, units):
    async with rig(tmp_path, starts_low=True, units=units) as cell:
        await cell.arm.connect()
        await move(cell.arm, RACK, COOLER)
        assert (cell.world.find(1), rises(cell)) == (("cooler", 1), 1)


@on_a_loop
async def test_after_a_pause_the_arm_rises_only_if_it_has_been_moved(tmp_path):
    async with rig(tmp_path) as cell:
        await cell.arm.connect()
        await cell.arm.approach(RACK)
        await cell.arm.connect()
        await cell.arm.approach(COOLER)
        assert rises(cell) == 1
        cell.order("leave_low", station="pump1")
        await cell.arm.connect()
        await cell.arm.approach(RACK)
        assert rises(cell) == 2


@on_a_loop
async def test_halts_on_the_way_do_not_make_the_arm_climb(tmp_path):
    async with rig(tmp_path, speed=20) as cell:
        for target in (COOLER, place("exit")):
            await cell.arm.connect()
            travel = asyncio.create_task(cell.arm.approach(target))
            await until(lambda: cell.world.robot.moving)
            travel.cancel()
            await cell.arm.halt()
        assert rises(cell) == 1


@on_a_loop
async def test_a_rise_whose_acknowledgement_is_lost_is_not_sent_again(tmp_path):
    async with rig(tmp_path, arm={"ack_seconds": 0.4}, starts_low=True) as cell:
        await cell.arm.connect()
        cell.order("lose", count=1, at="DEPART")
        await move(cell.arm, RACK, COOLER)
        assert (len(handling(cell.world)), rises(cell)) == (2, 1)


@on_a_loop
async def test_the_rise_can_be_turned_off(tmp_path):
    async with rig(tmp_path, arm={"rise_first": False}) as cell:
        await cell.arm.connect()
        await cell.arm.approach(RACK)
        assert rises(cell) == 0
