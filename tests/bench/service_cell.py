"""The supervisor under test, with a stopwatch from a station's signal to the arm's next command.

It is `a465 serve --simulate`, on a SICP whose times are cut so that signals are many.
"""

import asyncio
import json
import re
import sys
from importlib.resources import files
from pathlib import Path

from supervisor.cell.file import load_cell
from supervisor.hardware import simulated_hardware
from supervisor.process import server
from supervisor.process.logs import logging_to_stderr

SPEED = 2


def quick_cell(path):
    """A cap takes 1 s and travel no time, so that the arm is mostly waiting for a signal."""
    planning, _, rest = files("supervisor.cell").joinpath("sicp.toml").read_text().partition("[[")
    stations, _, links = rest.partition("[[links]]")
    stations, links = (
        stations.replace("= 40", "= 1"),
        re.sub(r"seconds = \d+", "seconds = 0", links),
    )
    path.write_text(f"{planning}[[{stations}[[links]]{links}")
    return load_cell(path)


class Stopwatch:
    """It counts the signals that the arm was waiting for, above that station."""

    def __init__(self):
        self.seconds = []
        self._signals = {}
        self._above = None

    def hardware(self, world):
        hardware, clock = simulated_hardware(world), world.bench.clock
        approach, grip, release = hardware.arm.approach, hardware.arm.grip, hardware.arm.release

        def note_arrival(command):
            async def arriving(place, **how):
                await command(place, **how)
                self._above = place.station, clock.now()

            return arriving

        async def timed_grip(place, **how):
            station, since = self._above
            signal = self._signals.pop(place.station, None)
            if signal and station == place.station and since <= signal:
                self.seconds.append((clock.now() - signal) / SPEED)
            await grip(place, **how)

        def note_signal(name, run):
            async def running(job):
                outcome = await run(job)
                # When the machine ended, so that an event loop that is late counts too.
                self._signals[name] = clock.now() + world.machines[name].seconds_left
                return outcome

            return running

        hardware.arm.approach, hardware.arm.release = note_arrival(approach), note_arrival(release)
        hardware.arm.grip = timed_grip
        for name, station in hardware.stations.items():
            station.run = note_signal(name, station.run)
        return hardware


def main(data):
    stopwatch = Stopwatch()
    server.simulated_hardware = stopwatch.hardware
    settings = server.Settings(quick_cell(data / "cell.toml"), data, port=0, simulate_at=SPEED)
    with logging_to_stderr("info", as_json=True):
        asyncio.run(server.serve(settings))
    print(json.dumps(stopwatch.seconds))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
