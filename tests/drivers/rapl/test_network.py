"""The controller behind a terminal server."""

import asyncio

import pytest

from drivers.protocols import ArmError
from tests.drivers.rig import move, on_a_loop, place, rig, until

RACK, COOLER = place("rack"), place("cooler")


def cut_before_the_cr_of(cell, command):
    """The outage begins as the last echo leaves, so that it is the CR that is sent into it."""
    cable, receive = cell.emulator.cable, cell.emulator.cable.receive

    def watch(data):
        receive(data)
        asyncio.get_running_loop().call_soon(cut)

    def cut():
        if cell.emulator.console.line == command:
            cable.receive = receive
            cell.order("unplug")

    cable.receive = watch


@pytest.mark.parametrize("halted", [False, True], ids=["timed out", "halted"])
@on_a_loop
async def test_a_command_sent_into_an_outage_is_not_delivered_after_it(tmp_path, halted):
    async with rig(tmp_path, arm={"ack_seconds": 0.4}, network=True) as cell:
        await cell.arm.connect()
        await cell.arm.approach(RACK)
        cut_before_the_cr_of(cell, "APPRO COOL01,100")
        travel = asyncio.create_task(cell.arm.approach(COOLER))
        if halted:
            await until(lambda: cell.emulator.console.line == "APPRO COOL01,100")
            await asyncio.sleep(0.1)
            travel.cancel()
        with pytest.raises(ArmError, match="has not answered"):
            await (cell.arm.halt() if halted else travel)
        cell.order("mend")
        await cell.arm.connect()
        assert "APPRO COOL01,100" not in cell.entered
        await move(cell.arm, RACK, COOLER)


@on_a_loop
async def test_a_halt_connects_again_after_an_outage(tmp_path):
    async with rig(tmp_path, arm={"ack_seconds": 0.4}, network=True) as cell:
        await cell.arm.connect()
        cell.order("unplug")
        with pytest.raises(ArmError):
            await cell.arm.check()
        cell.order("mend")
        await cell.arm.halt()
        assert "HALT" in cell.entered


@on_a_loop
async def test_a_motion_that_a_terminal_server_delivers_late_is_followed_by_a_halt(tmp_path):
    async with rig(tmp_path, speed=20, arm={"ack_seconds": 0.4}, network=True) as cell:
        await cell.arm.connect()
        cable, receive, buffered = cell.emulator.cable, cell.emulator.cable.receive, bytearray()

        def buffer_from_the_cr(data):
            held = buffered or cell.emulator.console.line == "APPRO COOL01,100"
            (buffered.extend if held else receive)(data)

        cable.receive = buffer_from_the_cr
        with pytest.raises(ArmError, match="has not answered"):
            await cell.arm.approach(COOLER)
        receive(bytes(buffered))
        await until(lambda: "APPRO COOL01,100" in cell.entered and not cell.emulator.servos.moving)
        assert cell.world.robot.over is None
