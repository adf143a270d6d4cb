"""Under any two of the controller's switches: a bottle delivered, or a stop that names its cause.

`A465_PAIRS=1000` runs every pair, and not just a seeded share.
"""

import asyncio
import itertools
import os
import random

import pytest

from drivers.emulator.switches import Switches
from drivers.protocols import ArmError
from supervisor.commissioning.doctor import examine
from tests.drivers.rig import move, on_a_loop, place, rig

OTHERWISE = {
    "starts_in": ["aci", "stream", "cros"],
    "cros_prompt": [">>"],
    "half_typed": ["MOVE DENS"],
    "backspace": [False, "silent"],
    "prompt": ["O>"],
    "acknowledges": ["end"],
    "starts_late": [0.7],
    "holds_second_motion": [False, "refuses"],
    "done_row": [False, "late"],
    "no_error": ["zero", "blank"],
    "list_command": ["LLOC"],
    "units": ["inch"],
    "baud": [38400],
    "latency_ms": [16],
}
VALUES = [
    (name, value)
    for name, field in Switches.model_fields.items()
    if name != "rtu"
    for value in OTHERWISE.get(name) or [not field.default]
]
PAIRS = [dict(pair) for pair in itertools.combinations(VALUES, 2) if pair[0][0] != pair[1][0]]
SHARE = random.Random(0).sample(PAIRS, min(len(PAIRS), int(os.environ.get("A465_PAIRS", 16))))
CAUSES = {
    ("starts_in", "cros"): "CROS",
    ("echo", False): "echo is off",
    ("homed", False): "not homed",
    ("straight", False): "arm.straight",
}
AT_ONCE = 4
"""They mostly wait for the line."""


async def try_out(folder, switches):
    # Slow enough for a stroke, or a late start, to outlast a reading.
    async with rig(folder, speed=40, arm={"ack_seconds": 2}, **switches) as lab:
        await asyncio.to_thread(list, examine(lab.emulation.cell))
        assert (lab.emulator.servos.seconds_moved, lab.world.robot.closed) == (0, False)
        try:
            await lab.arm.connect()
            await move(lab.arm, place("rack"), place("decap1"))
        except ArmError as error:
            causes = [CAUSES[switch] for switch in switches.items() if switch in CAUSES]
            assert any(cause in str(error) for cause in causes), error
        else:
            assert lab.world.find(1) == ("decap1", 1)


@pytest.mark.parametrize("first", range(0, len(SHARE), AT_ONCE))
@on_a_loop
async def test_a_bottle_is_delivered_or_the_cause_is_named_and_the_doctor_moves_nothing(
    tmp_path, first
):
    pairs = SHARE[first : first + AT_ONCE]
    tries = (try_out(tmp_path / str(number), pair) for number, pair in enumerate(pairs))
    outcomes = await asyncio.gather(*tries, return_exceptions=True)
    assert [each for each in zip(pairs, outcomes, strict=True) if each[1]] == []
