"""The emulated controller's hold on the arm: motions, encoders, power and axis errors."""

import asyncio
import contextlib
from collections.abc import Callable

from drivers.protocols import Place
from drivers.simulated.robot import Height
from drivers.simulated.world import World

STROKE_SECONDS = 0.3
FINGER_SECONDS = 0.5
NO_POWER = "040-ARM POWER"
AXIS_OUT = "004-AXIS#5 OUT"
_LIFT_PULSES = {Height.DOWN: 0, Height.PART_WAY: 10_000, Height.ABOVE: 20_000}


class RefusedError(Exception):
    """Carries the controller's `NNN-TEXT`."""


class Servos:
    def __init__(self, world: World) -> None:
        self.robot = world.robot
        self.powered = True
        self.stops = 0
        """How often motion has been stopped. A command that is held across a stop is dropped."""
        self.alarm: Callable[[str], None] = lambda error: None
        self._clock = world.clock
        self._stations = list(world.layout.fixtures)
        self._axis_out = False
        self._stopped = asyncio.Event()
        self._from = self._to = (0, 0, _LIFT_PULSES[Height.ABOVE])
        self._seconds = 0.0

    @property
    def pulses(self) -> tuple[int, int, int]:
        """Of the waist, the shoulder and the track, in no real arm's geometry."""
        left = self.robot.seconds_left / self._seconds if self._seconds else 0
        a, b, c = (round(t - (t - f) * left) for f, t in zip(self._from, self._to, strict=True))
        return a, b, c

    def go(self, place: Place, height: Height) -> None:
        if not self.powered:
            raise RefusedError(NO_POWER)
        if self._axis_out:
            self._axis_out = False
            raise RefusedError(AXIS_OUT)
        if (place, height) == (self.robot.over, self.robot.height):
            return
        self._from = self.pulses
        track = self._stations.index(place.station) * 100_000
        self._to = (track, place.position * 2000, _LIFT_PULSES[height])
        self.robot.go(place, height, STROKE_SECONDS)
        self._seconds = self.robot.seconds_left

    def stop(self) -> None:
        self._from = self._to = self.pulses
        self.robot.stop()
        self.stops += 1
        self._stopped.set()

    async def come_to_rest(self) -> None:
        while self.robot.moving:
            self._stopped.clear()
            with contextlib.suppress(TimeoutError):
                async with self._clock.timeout(self.robot.seconds_left):
                    await self._stopped.wait()

    def cut_power(self) -> None:
        self.powered = False
        self.stop()
        self.alarm(NO_POWER)

    def trip_axis(self) -> None:
        """The motion in progress, or else the next, ends in an axis error."""
        if self.robot.moving:
            self.stop()
            self.alarm(AXIS_OUT)
        else:
            self._axis_out = True

    def mend(self) -> None:
        self.powered, self._axis_out = True, False
