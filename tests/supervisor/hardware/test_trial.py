"""`a465 arm trial`, against the emulator."""

import asyncio
import tomllib

import pytest

from supervisor.commissioning.trial import Trial
from tests.drivers.rig import handling, move, on_a_loop, place, rig

NO_SIGN = {"done_row": False, "w2_follows": False, "holds_second_motion": False}


async def trial(cell, folder, declined=()):
    """The verdicts that are not "ok", and the settings that are offered at the end."""
    loop = asyncio.get_running_loop()

    async def answer(question):
        if question.startswith("Cut arm power"):
            cell.order("cut_power")
        return not question.startswith(declined)

    def ask(question):
        return asyncio.run_coroutine_threadsafe(answer(question), loop).result()

    guided = Trial(cell.emulation.cell, folder / "trial.log", ask, percent=10, position=1)
    findings = await asyncio.to_thread(list, guided.run())
    last = findings[-1]
    offer = tomllib.loads(last.detail.partition("\n")[2]) if last.subject == "settings" else None
    return {f.subject: f.verdict for f in findings if f.verdict != "ok"}, offer


def warnings(*subjects):
    return dict.fromkeys(subjects, "warning")


@on_a_loop
async def test_a_sound_controller_passes_and_carries_a_bottle_with_the_settings_offered(tmp_path):
    async with rig(tmp_path, speed=40, starts_low=True) as cell:
        not_ok, offer = await trial(cell, tmp_path)
        assert (not_ok, offer) == ({}, {"confirm": ["status"], "pace_by_echo": False})
        assert cell.world.find(1) == ("rack", 1)
    assert {line for line in cell.entered if line.startswith("SPEED")} == {"SPEED 10"}
    transcript = (tmp_path / "trial.log").read_text()
    assert all(mark in transcript for mark in ("> b'STATUS'", "Go on? yes", "= ok       session"))
    async with rig(tmp_path, arm=offer) as cell:
        await cell.arm.connect()
        await move(cell.arm, place("rack"), place("cooler"))
        assert cell.world.find(1) == ("cooler", 1)


@pytest.mark.parametrize(
    ("switches", "not_ok", "confirm"),
    [
        (
            {"done_row": False, "holds_second_motion": False, "ctrl_c": False, "straight": False},
            warnings("confirm by status", "confirm by repeat", "Ctrl-C")
            | {"descent": "failed", "bottle": "skipped", "arm power": "skipped"},
            ["position"],
        ),
        (
            {"holds_second_motion": "refuses", "starts_late": 0.7, "loses_bursts": True},
            warnings("confirm by repeat"),
            ["status"],
        ),
        (
            {"done_row": False, "w2_follows": False},
            warnings("confirm by status", "confirm by position"),
            ["repeat"],
        ),
    ],
    ids=["only W2", "refuses a second motion", "only holds"],
)
@on_a_loop
async def test_the_trial_offers_only_what_it_has_proved(tmp_path, switches, not_ok, confirm):
    async with rig(tmp_path, speed=40, **switches) as cell:
        offer = {"confirm": confirm, "pace_by_echo": "loses_bursts" in switches}
        assert await trial(cell, tmp_path) == (not_ok, offer)


@pytest.mark.parametrize(
    "switches", [NO_SIGN, {"done_row": False, "starts_late": 10}], ids=["no sign", "too late"]
)
@on_a_loop
async def test_a_controller_that_cannot_be_followed_fails(tmp_path, switches):
    async with rig(tmp_path, speed=40, **switches) as cell:
        not_ok, offer = await trial(cell, tmp_path)
        assert (not_ok["end of motion"], not_ok["descent"], offer) == ("failed", "skipped", None)


@on_a_loop
async def test_the_trial_moves_nothing_without_consent(tmp_path):
    async with rig(tmp_path) as cell:
        not_ok, _ = await trial(cell, tmp_path, declined=("The gripper must be empty",))
        assert (set(not_ok.values()), len(not_ok)) == ({"skipped"}, 8)
        assert (cell.emulator.servos.seconds_moved, handling(cell.world)) == (0, [])
