"""How much longer one sample takes on an RTU line while four units that it does not need are dead.

    python -m tests.bench.dead_units [SPEED]

Real `emulate` and `serve` processes. The samples follow one another for long enough that the
supervisor finds the dead units, and goes on asking for them.
"""

import sys
import tempfile
import time
from pathlib import Path
from statistics import mean

from supervisor.execution.task_runner import CHECK_SECONDS
from tests.hil.lab import Lab

PUMPED = "308"
DEAD = ("pump3", "pump4", "pump5", "pump6")


def seconds_of_samples(speed, dead):
    seconds = []
    with (
        tempfile.TemporaryDirectory() as folder,
        Lab(Path(folder), speed=speed, switches=["rtu=true"], method="greedy") as lab,
    ):
        lab.open([PUMPED])
        lab.post("/cell/start")
        lab.finish()  # The first sample also connects the arm.
        for station in dead:
            lab.order(do="unreachable", station=station)
        while sum(seconds) < CHECK_SECONDS + 30:
            lab.load(PUMPED, 1)
            began = time.monotonic()
            sample = {"id": f"s{len(seconds)}", "type": PUMPED, "position": 1}
            lab.post("/flows", json={"samples": [sample]})
            lab.finish()
            seconds.append(time.monotonic() - began)
        assert lab.world("damage") == []
    return seconds


if __name__ == "__main__":
    speed = int(sys.argv[1]) if len(sys.argv) > 1 else 30
    sound, lame = seconds_of_samples(speed, ()), seconds_of_samples(speed, DEAD)
    for name, seconds in (("all answer", sound), ("four are dead", lame)):
        print(f"{name:14}", *(f"{each:.1f} s" for each in seconds))
    print(f"mean {mean(lame) / mean(sound):.2f} times, worst {max(lame) / mean(sound):.2f} times")
