"""What talking to the controller adds to a bottle's move, on a line paced in true time.

    python -m tests.bench.arm [MOVES]

The cost is the wall time of approach, grip, carry and release, less the time for which the arm
moves and the time given to the fingers. Each travel has a length of its own, so that no polling
falls into step with it, and each way down or up has the same length within 1%. The first three
moves are between places that are new to the driver, and the others between the same again.
"""

import asyncio
import random
import statistics
import sys
import tempfile
import time
from pathlib import Path

from tests.drivers.rig import move, place, rig

SETTLE_SECONDS = 0.5
TRIED = {"confirm": ["status"], "pace_by_echo": False}
"""What the trial offers on the emulator's default controller."""
LINES = [(38400, 1), (38400, 16)]


async def costs(settings, baud, latency_ms, moves):
    arm = {"probe_seconds": 1, "settle_seconds": SETTLE_SECONDS, **settings}
    chance = random.Random(0)
    with tempfile.TemporaryDirectory() as folder:
        async with rig(Path(folder), speed=1, arm=arm, baud=baud, latency_ms=latency_ms) as cell:
            servos, console, fingers = cell.emulator.servos, cell.emulator.console, 0

            def note(line):
                nonlocal fingers
                fingers += SETTLE_SECONDS * line.startswith(("OPEN", "CLOSE"))
                stroke = line.endswith(",S")
                servos.short_seconds = chance.uniform(*(0.792, 0.808) if stroke else (0.8, 1.5))

            console.entered = note
            await cell.arm.connect()
            await cell.arm.approach(place("rack", 14))
            for number in range(moves):
                source, target = place("rack", 1 + number % 3), place("rack", 7 + number % 3)
                cell.world.remove(1)
                cell.world.load(source.position, 1)
                began = time.monotonic() - servos.seconds_moved - fingers
                await move(cell.arm, source, target)
                yield time.monotonic() - servos.seconds_moved - fingers - began


async def row(name, settings, baud, latency_ms, moves):
    seconds = [cost async for cost in costs(settings, baud, latency_ms, moves)]
    each = " ".join(f"{cost:.2f}" for cost in seconds)
    return f"{baud:6} {latency_ms:7} ms  {name:9} {statistics.mean(seconds):5.2f} s  {each}"


async def main(moves):
    print("  baud    latency  settings     mean  each move")
    for baud, latency_ms in LINES:
        both = {"default": {}, "trial's": TRIED}.items()
        rows = await asyncio.gather(*(row(*each, baud, latency_ms, moves) for each in both))
        print(*rows, sep="\n", flush=True)


if __name__ == "__main__":
    asyncio.run(main(int(sys.argv[1]) if sys.argv[1:] else 6))
