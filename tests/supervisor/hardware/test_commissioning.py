"""`a465 doctor` and `a465 arm trial`, against the emulator."""

import asyncio
import json

import pytest

from supervisor.commissioning.trial import Trial
from tests.drivers.rig import handling, on_a_loop, rig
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
    assert {line.partition(" ")[0] for line in cell.entered} == {"", "NOHELP", "STATUS", "LISTL"}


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


async def trial(cell, folder, declined=()):
    loop = asyncio.get_running_loop()

    async def answer(question):
        if question.startswith("Cut arm power"):
            cell.order("cut_power")
        return not question.startswith(declined)

    def ask(question):
        return asyncio.run_coroutine_threadsafe(answer(question), loop).result()

    guided = Trial(cell.emulation.cell, folder / "trial.log", ask, percent=10, position=1)
    findings = await asyncio.to_thread(list, guided.run())
    return {finding.subject: finding.verdict for finding in findings if finding.verdict != "ok"}


@pytest.mark.parametrize(
    ("switches", "not_ok"),
    [
        ({}, {}),
        (
            {"done_row": False, "holds_second_motion": False, "ctrl_c": False, "straight": False},
            {
                **dict.fromkeys(["confirm by status", "confirm by repeat", "Ctrl-C"], "warning"),
                "descent": "failed",
                "bottle": "skipped",
                "arm power": "skipped",
            },
        ),
    ],
)
@on_a_loop
async def test_the_trial_finds_which_assumptions_hold(tmp_path, switches, not_ok):
    async with rig(tmp_path, speed=40, **switches) as cell:
        assert await trial(cell, tmp_path) == not_ok
        assert cell.world.find(1) == ("rack", 1)
    assert {line for line in cell.entered if line.startswith("SPEED")} == {"SPEED 10"}
    transcript = (tmp_path / "trial.log").read_text()
    assert all(mark in transcript for mark in ("> b'STATUS'", "Go on? yes", "= ok       session"))


@on_a_loop
async def test_the_trial_moves_nothing_without_consent(tmp_path):
    async with rig(tmp_path) as cell:
        not_ok = await trial(cell, tmp_path, declined=("The gripper must be empty",))
        assert (set(not_ok.values()), len(not_ok)) == ({"skipped"}, 8)
        assert (cell.world.robot.over, handling(cell.world)) == (None, [])
