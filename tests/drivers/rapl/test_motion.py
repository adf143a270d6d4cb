"""The fingers act only once the arm has arrived, however the controller shows that."""

import asyncio
import itertools

import pytest

from drivers.protocols import ArmError
from tests.drivers.rig import handling, move, on_a_loop, place, rig, until

RACK, NEXT, COOLER = place("rack"), place("rack", 2), place("cooler")
ONLY_W2 = {"done_row": False, "holds_second_motion": False}


@pytest.mark.parametrize("confirm", [["position", "repeat", "status"], ["status"]], ids=str)
@pytest.mark.parametrize("axis", [1, 5])
@on_a_loop
async def test_an_axis_error_that_shows_only_in_status_is_seen_each_time(tmp_path, axis, confirm):
    switches = {"unprompted_errors": False, "no_error": "zero"}
    async with rig(tmp_path, arm={"confirm": confirm}, **switches) as cell:
        for _ in range(2):
            await cell.arm.connect()
            await cell.arm.approach(RACK)
            cell.order("axis_error", axis=axis)
            with pytest.raises(ArmError, match=f"00{axis - 1}-AXIS#{axis} OUT"):
                await cell.arm.grip(RACK, bottle_open=False)
        assert not cell.world.robot.closed


@on_a_loop
async def test_an_axis_error_that_a_garbled_line_hides_does_not_leave_the_arm_short(tmp_path):
    arm = {"confirm": ["status"], "ack_seconds": 0.4}
    async with rig(tmp_path, arm=arm, unprompted_errors=False) as cell:
        await cell.arm.connect()
        await cell.arm.approach(RACK)
        cell.order("axis_error", at="MOVE")
        cell.order("garble", sender="host", at="MOVE")
        await cell.arm.grip(RACK, bottle_open=False)
        assert handling(cell.world) == [("pick", "rack")]


@pytest.mark.parametrize("late", [0.7, 2.5])
@on_a_loop
async def test_an_arm_that_starts_late_is_waited_for(tmp_path, late):
    async with rig(tmp_path, speed=10, starts_late=late, **ONLY_W2) as cell:
        await cell.arm.connect()
        await move(cell.arm, RACK, NEXT)
        assert cell.world.find(1) == ("rack", 2)


@on_a_loop
async def test_a_reading_on_the_way_is_not_taken_for_where_the_next_motion_starts(tmp_path):
    switches = {"done_row": "late", "starts_late": 0.5}
    arm = {"confirm": ["status"], "rise_first": False, "start_seconds": 1, "settle_seconds": 0.01}
    async with rig(tmp_path, speed=1, arm=arm, **switches) as cell:
        servos, interpreter = cell.emulator.servos, cell.emulator.interpreter
        execute = interpreter.execute

        async def status_only_at_rest(line):
            """So each motion falls between two of them, as a short one may."""
            while line == "STATUS" and servos.under_way:
                await asyncio.sleep(0.01)
            return await execute(line)

        interpreter.execute = status_only_at_rest
        await cell.arm.connect()
        for position in range(1, 6):
            await cell.arm.approach(place("rack", position))
            assert not servos.moving


@on_a_loop
async def test_a_stroke_that_never_starts_is_an_error(tmp_path):
    arm = {"ack_seconds": 0.5}
    async with rig(tmp_path, arm=arm) as cell:
        await cell.arm.connect()
        await cell.arm.approach(RACK)
        cell.emulator.servos.go = lambda target: None
        with pytest.raises(ArmError, match="has not moved"):
            await cell.arm.grip(RACK, bottle_open=False)
        assert not cell.world.robot.closed


@pytest.mark.parametrize(
    "switches", [{}, ONLY_W2, {"w2_follows": False}, {"starts_late": 2}], ids=str
)
@on_a_loop
async def test_a_motion_that_is_stopped_with_no_error_is_finished(tmp_path, switches):
    async with rig(tmp_path, speed=50, **switches) as cell:
        await cell.arm.connect()
        travel = asyncio.create_task(cell.arm.approach(COOLER))
        await until(lambda: 0 < cell.world.robot.seconds_left < 25)
        cell.order("stop_arm")
        await travel
        assert (cell.world.robot.over, cell.world.robot.moving) == (COOLER, False)


@on_a_loop
async def test_a_second_motion_is_sent_only_to_an_arm_at_rest(tmp_path):
    async with rig(tmp_path, speed=100, holds_second_motion="refuses", starts_late=0.7) as cell:
        await cell.arm.connect()
        await move(cell.arm, RACK, COOLER)
        assert cell.world.find(1) == ("cooler", 1)


@on_a_loop
async def test_status_is_read_between_any_motion_and_what_follows_it(tmp_path):
    async with rig(tmp_path, arm={"confirm": ["position"]}) as cell:
        await cell.arm.connect()
        await move(cell.arm, RACK, COOLER)
    words = [line.split()[0] for line in cell.entered if line != "W2"]
    following = {b for a, b in itertools.pairwise(words) if a in ("MOVE", "APPRO", "DEPART")}
    assert following == {"STATUS"}


@on_a_loop
async def test_a_halt_that_is_acknowledged_and_stops_nothing_is_an_error(tmp_path):
    arm = {"ack_seconds": 0.5, "settle_seconds": 0.01}
    async with rig(tmp_path, speed=1, arm=arm, halts=False, ctrl_c=False) as cell:
        await cell.arm.connect()
        travel = asyncio.create_task(cell.arm.approach(COOLER))
        await until(lambda: cell.world.robot.moving)
        travel.cancel()
        with pytest.raises(ArmError, match="still moving"):
            await cell.arm.halt()
