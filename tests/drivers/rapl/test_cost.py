"""What a move asks of the line. tests/bench/arm.py gives it in seconds."""

import time

from hypothesis import given, settings
from hypothesis import strategies as st

from drivers.rapl.duration import CLOSE_SECONDS, MARGIN_SECONDS, Duration
from tests.drivers.rig import on_a_loop, place, rig

POLL = 0.18


@on_a_loop
async def test_a_paced_line_is_no_quicker_than_its_baud_rate(tmp_path):
    async with rig(tmp_path, baud=19200, latency_ms=1) as cell:
        await cell.arm.connect()
        began = time.monotonic()
        await cell.arm.check()
        assert time.monotonic() - began > 600 * 10 / 19200


@on_a_loop
async def test_one_reading_of_each_kind_shows_that_a_known_place_is_reached(tmp_path):
    one, other = place("rack", 1), place("rack", 2)
    async with rig(tmp_path, acknowledges="end", speed=1, arm={"settle_seconds": 0.01}) as cell:
        cell.emulator.servos.short_seconds = 0.001
        await cell.arm.connect()
        await cell.arm.approach(one)
        await cell.arm.approach(other)
        cell.entered.clear()
        await cell.arm.approach(one)
    assert cell.entered[:5] == ["APPRO RACK01,100", "W2", "STATUS", "APPRO RACK01,100", "W2"]


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.floats(0.2, 30), st.floats(0.2, 30))
def test_the_moment_to_ask_closes_in_on_the_end_also_when_that_has_become_later(before, more):
    duration = Duration()
    for seconds in (before, before + more):
        for _ in range(8):
            aim = duration.best_moment
            polls = [n * POLL for n in range(400) if not n * POLL <= aim < (n + 1) * POLL]
            polls = sorted([0.0, *polls, aim])
            ended = next(index for index, poll in enumerate(polls) if poll >= seconds)
            duration.learn(polls[ended - 1], polls[ended])
        assert 0 <= duration.best_moment - seconds <= CLOSE_SECONDS + MARGIN_SECONDS
