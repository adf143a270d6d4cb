"""Which signs of a motion's end a controller really gives, found on one trip there and back.

A sign is proved only by a change: one that always says "at rest" agrees with any arm at rest.
"""

import itertools
import time
from dataclasses import dataclass

from drivers.protocols import ArmError
from drivers.rapl.commands import Command
from drivers.rapl.controller import Controller
from drivers.rapl.motion import POLL_SECONDS
from drivers.rapl.session import Position
from drivers.rapl.settings import Evidence
from drivers.rapl.terminal import ControllerError

WATCH_SECONDS = 10
"""How long an arm that shows no motion is watched, beyond `start_seconds`."""
REST_SECONDS = 1
HELD_SECONDS = 1
LINE_SECONDS = 0.2
"""In wall time: more than the line adds to an acknowledgement."""


@dataclass(frozen=True, slots=True)
class Signs:
    proved: frozenset[Evidence]
    refuses_second_motion: bool
    start_seconds: float
    """For at least so long after its acknowledgement, the motion did not show."""
    far: Position


@dataclass(frozen=True, slots=True)
class Reading:
    seconds: float
    done: bool
    position: Position
    """Read after `done`."""


class Trip:
    def __init__(self, arm: Controller, speed: float) -> None:
        self._arm = arm
        self._speed = speed

    def make(self, there: Command, back: Command) -> Signs:
        arm, near = self._arm, self._arm.position()
        waits_for_end = self._is_held(there)
        out = self._watch(near)
        far = out[-1].position
        works: dict[Evidence, bool] = {
            "status": self._done_follows(out),
            "position": self._position_follows(near, out),
        }
        shown = any(works.values())

        held, refused = self._is_held(back) and waits_for_end, False
        try:
            held |= self._is_held(back)
        except ControllerError as error:
            if error.fault.of_the_arm:
                raise
            refused = True
        works["repeat"] = self._rests(self._watch(far)) and not refused and (held or shown)
        arm.motions.await_rest()

        unmoved = list(itertools.takewhile(lambda reading: not self._shows(near, reading), out))
        delay = unmoved[-1].seconds if shown and unmoved else 0
        return Signs(frozenset(sign for sign in works if works[sign]), refused, delay, far)

    def _is_held(self, motion: Command) -> bool:
        self._arm.terminal.execute(motion)
        return self._arm.terminal.reply_seconds > max(HELD_SECONDS / self._speed, LINE_SECONDS)

    def _watch(self, origin: Position) -> list[Reading]:
        """Until a motion has shown and ended, or none has shown for long."""
        arm, settings, began = self._arm, self._arm.settings, time.monotonic()
        readings: list[Reading] = []
        begun, resting = False, 0
        while True:
            seconds = (time.monotonic() - began) * self._speed
            readings.append(Reading(seconds, all(arm.check().done), arm.position()))
            begun |= self._shows(origin, readings[-1])
            if not self._rests(readings[resting:]):
                resting = len(readings) - 1
            elif begun and seconds - readings[resting].seconds > REST_SECONDS:
                return readings
            if not begun and seconds > settings.start_seconds + WATCH_SECONDS:
                return readings
            if seconds > settings.motion_seconds + settings.ack_seconds * self._speed:
                raise ArmError(f"the arm has not come to rest within {settings.motion_seconds:g} s")
            arm.terminal.listen(POLL_SECONDS / self._speed)

    def _shows(self, origin: Position, reading: Reading) -> bool:
        return not reading.done or self._arm.apart(origin, reading.position)

    def _rests(self, readings: list[Reading]) -> bool:
        return not any(self._shows(readings[0].position, reading) for reading in readings)

    def _done_follows(self, readings: list[Reading]) -> bool:
        """It read N, and once it read Y again the arm moved no more."""
        busy = list(itertools.dropwhile(lambda reading: reading.done, readings))
        return bool(busy) and self._rests(list(itertools.dropwhile(lambda r: not r.done, busy)))

    def _position_follows(self, origin: Position, readings: list[Reading]) -> bool:
        """It was seen on the way, and never twice at one point of it."""
        apart, end = self._arm.apart, readings[-1].position
        way = [r.position for r in readings if apart(origin, r.position) and apart(r.position, end)]
        return bool(way) and all(apart(a, b) for a, b in itertools.pairwise(way))
