"""The RAPL-II driver against each way in which a controller may behave."""

import asyncio
import time

import pytest

from drivers.clock import Clock
from drivers.protocols import ArmError, PortBusyError
from drivers.rapl.arm import RaplArm
from drivers.rapl.settings import ArmSettings
from tests.drivers.rig import handling, move, on_a_loop, place, rig

RACK, COOLER = place("rack"), place("cooler")


@pytest.mark.parametrize(
    ("switches", "arm"),
    [
        ({"starts_in": "aci", "help_mode": True}, {"pace_by_echo": True}),
        ({"help_mode": True, "strays": True, "prompt": "O>"}, {}),
        ({"loses_bursts": True, "rubs_out_in_names": True, "strays": True, "prompt": "O>"}, {}),
        ({"loses_bursts": True}, {"pace_by_echo": False, "ack_seconds": 0.3}),
        ({"backspace": False, "prompt_after_error": False}, {}),
        ({"acknowledges": "end", "fingers_wait": True, "finish_waits": False}, {}),
        ({"done_row": False, "holds_second_motion": False, "unprompted_errors": False}, {}),
        ({"units": "inch", "seventh_axis": True, "list_command": "LLOC"}, {}),
        ({"units": "inch", "other_wording": True, "ctrl_c": False, "usb_adapter": True}, {}),
        ({"straight": False}, {"straight": False}),
        ({"done_row": False}, {"confirm": ["repeat"]}),
        ({"holds_second_motion": False}, {"confirm": ["status"]}),
    ],
    ids=str,
)
@on_a_loop
async def test_a_bottle_is_moved_whatever_the_unknowns_turn_out_to_be(tmp_path, switches, arm):
    async with rig(tmp_path, speed=1000, arm=arm, **switches) as cell:
        await cell.arm.connect()
        await move(cell.arm, RACK, COOLER)
        assert cell.world.find(1) == ("cooler", 1)
        assert not cell.world.robot.moving


@on_a_loop
async def test_a_move_is_these_commands_and_an_open_bottle_goes_slowly(tmp_path):
    async with rig(tmp_path, arm={"confirm": ["position"]}) as cell:
        await cell.arm.connect()
        assert set(cell.entered) == {"Z,Z,Z", "NOHELP", "STATUS", "W2"}
        await move(cell.arm, RACK, COOLER)
        cell.entered.clear()
        await move(cell.arm, COOLER, place("exit", 3), bottle_open=True)
        await cell.arm.approach(RACK)
    assert [line for line in cell.entered if line not in ("STATUS", "W2")] == [
        *("SPEED 20", "MOVE COOL01,S", "CLOSE 40", "APPRO COOL01,100,S", "APPRO EXIT03,100"),
        *("MOVE EXIT03,S", "OPEN 40", "APPRO EXIT03,100,S", "SPEED 50", "APPRO RACK01,100"),
    ]


@on_a_loop
async def test_cros_is_refused_and_gets_none_of_its_interrupts(tmp_path):
    async with rig(tmp_path, arm={"probe_seconds": 2}, starts_in="cros") as cell:
        cable, heard = cell.emulator.cable, bytearray()
        receive, cable.receive = cable.receive, lambda data: (heard.extend(data), receive(data))
        with pytest.raises(ArmError, match="runs CROS"):
            await cell.arm.connect()
        with pytest.raises(ArmError, match="CROS"):
            await cell.arm.halt()
    assert set(heard) == set(b"\x08Z,\r")


@on_a_loop
async def test_an_arm_that_is_not_homed_is_refused_and_stays_still(tmp_path):
    async with rig(tmp_path, homed=False) as cell:
        for call in (cell.arm.connect, lambda: cell.arm.approach(RACK)):
            with pytest.raises(ArmError, match="not homed"):
                await call()
        assert cell.world.robot.over is None


@on_a_loop
async def test_a_refused_command_is_reported_with_its_text(tmp_path):
    async with rig(tmp_path) as cell:
        await cell.arm.connect()
        cell.order("forget", location="RACK01")
        with pytest.raises(ArmError, match=r"012-COMMAND ERROR \(at APPRO RACK01,100\)"):
            await move(cell.arm, RACK, COOLER)
        assert handling(cell.world) == []


@on_a_loop
async def test_a_port_that_is_held_is_refused_and_its_holder_undisturbed(tmp_path):
    async with rig(tmp_path) as cell:
        await cell.arm.connect()
        second = cell.new_drivers().arm
        with pytest.raises(PortBusyError, match="in use by another process"):
            await second.connect()
        await cell.arm.check()
        await cell.arm.close()
        await second.connect()


@pytest.mark.parametrize("port", ["{}/none", "{}", "nonsense://port"])
@on_a_loop
async def test_a_port_that_cannot_be_opened_is_named(tmp_path, port):
    arm = RaplArm(ArmSettings(port=port.format(tmp_path)), Clock())
    with pytest.raises(ArmError, match="cannot open"):
        await arm.connect()
    await arm.close()


@on_a_loop
async def test_the_port_may_be_a_url_with_xoff_honoured_and_traffic_recorded(tmp_path):
    async with rig(tmp_path) as cell:
        paused, sent_while_paused = [False], []

        async def terminal_server(reader, writer):
            def resume():
                paused[0] = False
                writer.write(b"\x11")

            def send(data):
                if data.startswith(b"\x06") and cell.entered[-1] == "NOHELP":
                    paused[0], data = True, b"\x13" + data
                    asyncio.get_running_loop().call_later(0.1, resume)
                writer.write(data)

            cell.emulator.cable.send = send
            while data := await reader.read(100):
                sent_while_paused.append(paused[0])
                cell.emulator.cable.receive(data)
            writer.close()

        async with await asyncio.start_server(terminal_server, "127.0.0.1", 0) as server:
            url = f"socket://127.0.0.1:{server.sockets[0].getsockname()[1]}"
            record = tmp_path / "traffic.log"
            arm = RaplArm(ArmSettings(port=url, record=str(record), probe_seconds=0.3), Clock(2000))
            await arm.connect()
            await arm.close()
    assert "STATUS" in cell.entered
    assert not any(sent_while_paused)
    assert "> b'N'" in record.read_text()


@on_a_loop
async def test_closing_ends_a_call_that_is_waiting(tmp_path):
    async with rig(tmp_path, arm={"ack_seconds": 60}) as cell:
        await cell.arm.connect()
        cell.order("unplug")
        waiting, began = asyncio.create_task(cell.arm.check()), time.monotonic()
        await asyncio.sleep(0)
        await cell.arm.close()
        with pytest.raises(ArmError):
            await waiting
        assert time.monotonic() - began < 30
