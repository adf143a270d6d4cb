"""The emulated controller's hold on the arm: motions, encoders, power and axis errors."""

import asyncio
import contextlib
from collections.abc import Callable
from dataclasses import dataclass

from drivers.emulator.switches import Switches
from drivers.protocols import Place
from drivers.simulated.robot import Height
from drivers.simulated.world import World

STROKE_SECONDS = 0.3
FINGER_SECONDS = 0.5
NO_POWER = "040-ARM POWER"
CLEAR_MM, PARKED_MM = 9.5, 100
PULSES_A_MM = 200


def axis_out(axis: int) -> str:
    return f"{axis - 1:03}-AXIS#{axis} OUT"


class RefusedError(Exception):
    """Carries the controller's `NNN-TEXT`."""


@dataclass(frozen=True, slots=True)
class Pose:
    place: Place | None
    """None between the stations."""
    lift_mm: float

    @property
    def height(self) -> Height:
        if self.lift_mm > CLEAR_MM:
            return Height.ABOVE
        return Height.PART_WAY if self.lift_mm else Height.DOWN


class Servos:
    def __init__(self, world: World, switches: Switches) -> None:
        self.robot = world.robot
        self.powered = True
        self.target = Pose(None, PARKED_MM)
        """Where the arm is, or has been told to go."""
        self.stops = 0
        """How often motion has been stopped. A command that is held across a stop is dropped."""
        self.alarm: Callable[[str], None] = lambda error: None
        self.short_seconds = STROKE_SECONDS
        """The time of a motion within one station."""
        self.seconds_moved = 0.0
        """The time of all motions so far."""
        self._clock = world.clock
        self._switches = switches
        self._stations = list(world.layout.fixtures)
        self._coming_error: str | None = None
        self._changed = asyncio.Event()
        self._late_start: asyncio.TimerHandle | None = None
        self._from = self._to = (-50_000, 0, PARKED_MM * PULSES_A_MM)
        self._seconds = self._arrives = 0.0
        if switches.starts_low:
            self.leave_low(list(world.layout.fixtures[world.layout.rack].places)[-1])

    @property
    def moving(self) -> bool:
        """Or about to, as a motion has been taken."""
        return self._late_start is not None or self.under_way

    @property
    def under_way(self) -> bool:
        return self._seconds_left > 0

    @property
    def pulses(self) -> tuple[int, int, int]:
        """Of the track, the waist and the shoulder, in no real arm's geometry."""
        left = self._seconds_left / self._seconds if self._seconds else 0
        a, b, c = (round(t - (t - f) * left) for f, t in zip(self._from, self._to, strict=True))
        return a, b, c

    def go(self, target: Pose) -> None:
        if not self.powered:
            raise RefusedError(NO_POWER)
        if self._coming_error and self._switches.unprompted_errors:
            error, self._coming_error = self._coming_error, None
            raise RefusedError(error)
        if target == self.target:
            return
        self.target = target
        if delay := self._switches.starts_late / self._clock.speed:
            self._late_start = asyncio.get_running_loop().call_later(delay, self._start)
        else:
            self._start()

    def stop(self) -> None:
        if self._late_start:
            self._late_start.cancel()
        self._from = self._to = self.pulses
        self.robot.stop()
        self._late_start, self._arrives = None, 0.0
        lift = self._to[2] / PULSES_A_MM
        if self.robot.height is Height.PART_WAY:
            lift = CLEAR_MM / 2
        self.target = Pose(self.robot.over, lift)
        self.stops += 1
        self._changed.set()

    def leave_low(self, place: Place) -> None:
        """As a person does with the pendant, after teaching the place."""
        self.stop()
        self.target = Pose(place, 0)
        self.robot.over, self.robot.height = place, Height.DOWN
        self._from = self._to = self._pulses_at(self.target)

    async def come_to_rest(self) -> None:
        while self.moving:
            self._changed.clear()
            with contextlib.suppress(TimeoutError):
                async with self._clock.timeout(None if self._late_start else self._seconds_left):
                    await self._changed.wait()

    def cut_power(self) -> None:
        self.powered = False
        self.stop()
        self.alarm(NO_POWER)

    def trip_axis(self, axis: int) -> None:
        """The motion in progress, or else the next, ends in an axis error."""
        self._coming_error = axis_out(axis)
        if self.moving:
            self._trip()

    def mend(self) -> None:
        self.powered, self._coming_error = True, None

    @property
    def _seconds_left(self) -> float:
        return max(self.robot.seconds_left, self._arrives - self._clock.now())

    def _start(self) -> None:
        self._late_start = None
        self._from, self._to = self.pulses, self._pulses_at(self.target)
        self._arrives = self._clock.now() + self.short_seconds
        if self.target.place:
            self.robot.go(self.target.place, self.target.height, self.short_seconds)
        # The physical model knows no heights above the bottles, so a motion there is timed here.
        self._seconds = max(self._seconds_left, self.short_seconds)
        self.seconds_moved += self._seconds
        self._changed.set()
        self._trip()

    def _trip(self) -> None:
        if error := self._coming_error:
            self._coming_error = None
            self.stop()
            self.alarm(error)

    def _pulses_at(self, pose: Pose) -> tuple[int, int, int]:
        track, waist, _ = self._to
        if place := pose.place:
            track, waist = self._stations.index(place.station) * 100_000, place.position * 2000
        return track, waist, round(pose.lift_mm * PULSES_A_MM)
