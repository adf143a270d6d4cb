"""`a465 doctor`, against the emulator."""

import asyncio
import json

from tests.drivers.rig import on_a_loop, rig
from tests.supervisor.hardware.test_wiring import run


async def doctor(cell, capsys):
    code = await asyncio.to_thread(run, "doctor", "--json", "--config", cell.emulation.cell_file)
    findings = json.loads(capsys.readouterr().out)["findings"]
    return code, {f["subject"]: f["detail"] for f in findings if f["verdict"] != "ok"}


@on_a_loop
async def test_the_doctor_passes_a_sound_cell_and_moves_nothing(tmp_path, capsys):
    async with rig(tmp_path, other_wording=True) as cell:
        assert await doctor(cell, capsys) == (0, {})
        assert [event["event"] for event in cell.world.log] == ["load"]
    assert {line.partition(" ")[0] for line in cell.entered} == {
        "Z,Z,Z",
        "NOHELP",
        "STATUS",
        "LISTL",
    }


@on_a_loop
async def test_the_doctor_names_all_that_is_wrong(tmp_path, capsys):
    async with rig(tmp_path, homed=False) as cell:
        cell.order("forget", location="COOL07")
        cell.order("unreachable", station="pump4")
        code, wrong = await doctor(cell, capsys)
    assert (code, list(wrong)) == (1, ["controller", "locations", "pump4"])
    assert (wrong["controller"], wrong["locations"]) == ("it is not homed", "not taught: COOL07")


@on_a_loop
async def test_the_doctor_leaves_a_running_cell_alone(tmp_path, capsys):
    async with rig(tmp_path) as cell:
        await cell.arm.connect()
        code, wrong = await doctor(cell, capsys)
        assert (code, "stop `a465 serve`" in wrong["arm port"]) == (1, True)


def test_the_doctor_says_what_the_default_cell_lacks(capsys):
    assert run("doctor") == 1
    assert "failed   cell file: arm: this table is missing" in capsys.readouterr().out


@on_a_loop
async def test_the_doctor_does_not_enter_a_move_that_a_crash_left_half_typed(tmp_path, capsys):
    async with rig(tmp_path, half_typed="MOVE DENS", backspace="silent") as cell:
        assert await doctor(cell, capsys) == (0, {})
        assert cell.emulator.servos.seconds_moved == 0
