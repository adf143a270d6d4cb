"""Single steps of the arm, each confirmed as ended. Every call blocks."""

import time
from collections.abc import Callable
from typing import TypeVar

from drivers.protocols import ArmError
from drivers.rapl import commands
from drivers.rapl.commands import Command
from drivers.rapl.line import Line
from drivers.rapl.reports import Status, read_position, read_status
from drivers.rapl.settings import ArmSettings, Units
from drivers.rapl.terminal import ATTEMPTS, COMMAND_ERROR, ControllerError, Terminal

T = TypeVar("T")
POLL_SECONDS = 0.1
LONG_MOTION_POLL_SECONDS = 0.008
"""In faster time, polling slows down to this as a motion goes on, to spare the processor."""
MM_PER_UNIT = {"mm": 1.0, "inch": 25.4}


class Controller:
    """`speed` is that of the cell's clock. It shortens physical times, but not the line's."""

    def __init__(
        self, settings: ArmSettings, speed: float = 1, abandoned: Callable[[], bool] = lambda: False
    ) -> None:
        self.settings = settings
        self._motion_seconds = settings.motion_seconds / speed
        self._settle_seconds = settings.settle_seconds / speed
        self._poll_seconds = POLL_SECONDS / speed
        self.line = Line(settings, abandoned)
        self.terminal = Terminal(self.line, settings, self._motion_seconds)
        self._known: Status | None = None
        self._speed: int | None = None
        self._position: tuple[int, ...] = ()

    def connect(self) -> Status:
        self._known = None
        self.terminal.open()
        return self.status()

    def status(self) -> Status:
        """Raises if it shows a new error: the controller may not have announced it."""
        before, status = self._known, self._ask(commands.STATUS, read_status)
        self._known, self._speed = status, status.speed
        error = status.last_error
        # A command error is of our own making: clearing a line leaves one behind.
        if (
            before
            and error
            and error[:3] not in ("000", COMMAND_ERROR, (before.last_error or "")[:3])
        ):
            raise ControllerError(f"the controller reports {error}")
        return status

    def position(self) -> tuple[int, ...]:
        return self._ask(commands.POSITION, read_position)

    def objections(self, status: Status) -> list[str]:
        """Why the arm must not be moved; empty if it is fit."""
        settings, axes = self.settings, self.settings.axes
        rules = {
            f"it shows {len(status.done)} axes, but arm.axes is {axes}": len(status.done) < axes,
            "it is not homed": status.says_not_homed or not all(status.homed[:axes]),
            "an axis is limp, or arm power is off": settings.refuse_limp
            and any(status.limp[:axes]),
            "it is in manual mode": status.manual,
            "STATUS names no known units, so set arm.units": not (status.units or settings.units),
            f"it measures in {status.units}, but arm.units is {settings.units}": bool(
                status.units and settings.units and status.units != settings.units
            ),
        }
        return [objection for objection, holds in rules.items() if holds]

    def check(self) -> Status:
        status = self.status()
        if objections := self.objections(status):
            raise ArmError(f"the arm is not fit to move: {'; '.join(objections)}")
        return status

    def is_taught(self, location: str) -> bool:
        """Whether listing it names it. The rest of the listing's layout is unknown."""
        try:
            output = self.terminal.execute(commands.listing(self.settings.list_command, location))
        except ControllerError:
            self._known = None  # The refusal's code is unknown, and is no fault of the arm.
            return False
        return location in output.split()

    def above(self, location: str, *, straight: bool = False) -> Command:
        distance = self.settings.approach_mm / MM_PER_UNIT[self._units()]
        return commands.approach(location, distance, straight=straight and self.settings.straight)

    def down(self, location: str) -> Command:
        return commands.move(location, straight=self.settings.straight)

    def set_speed(self, percent: int) -> None:
        if percent != self._speed:
            self._speed = None
            self.terminal.execute(commands.speed(percent))
            self._speed = percent

    def go(self, motion: Command) -> None:
        """Each sign that a motion has ended rests on an assumption, so three are asked for."""
        self.terminal.execute(motion)
        self.await_rest()
        if "repeat" in self.settings.confirm:
            # Not sooner: a held command may shut HALT out, and a repeat would undo a fault's stop.
            self.terminal.execute(motion)
            self._poll_until_rest()

    def await_rest(self) -> None:
        self._position = ()
        self._poll_until_rest()

    def open_fingers(self) -> None:
        self.terminal.execute(commands.open_fingers(self.settings.grip_force))
        self.await_fingers()

    def close_fingers(self) -> None:
        self.terminal.execute(commands.close_fingers(self.settings.grip_force))
        self.await_fingers()

    def await_fingers(self) -> None:
        """The one wait by the clock: no command is known to read the fingers."""
        self.terminal.listen(self._settle_seconds)

    def halt(self) -> None:
        """Neither Ctrl-C nor HALT is proved to stop the arm, so both are sent."""
        self.terminal.interrupt()
        self.terminal.execute(commands.HALT)

    def apart(self, one: tuple[int, ...], other: tuple[int, ...]) -> bool:
        """Whether two positions differ by more than an arm at rest trembles."""
        limit = self.settings.rest_pulses
        return len(one) != len(other) or any(
            abs(a - b) > limit for a, b in zip(one, other, strict=True)
        )

    def _still(self) -> bool:
        if "position" not in self.settings.confirm:
            return True
        before, self._position = self._position, self.position()
        return not self.apart(before, self._position)

    def _done(self) -> bool:
        return all(self.check().done) or "status" not in self.settings.confirm

    def _poll_until_rest(self) -> None:
        deadline = time.monotonic() + self._motion_seconds + self.settings.ack_seconds
        late_polls, pause = 0, self._poll_seconds
        while not (self._still() and self._done()):
            # Rest takes two readings to show, and the line may have used the time up.
            late_polls += time.monotonic() > deadline
            if late_polls > 2:
                limit = self.settings.motion_seconds
                raise ArmError(f"the arm has not come to rest within {limit:g} s")
            self.terminal.listen(pause)
            pause = max(self._poll_seconds, min(pause * 1.2, LONG_MOTION_POLL_SECONDS))

    def _units(self) -> Units:
        units = self.settings.units or (self._known or self.check()).units
        if units is None:
            raise ArmError("STATUS names no known units, so set arm.units")
        return units

    def _ask(self, query: Command, read: Callable[[str], T]) -> T:
        for _ in range(ATTEMPTS):
            try:
                return read(self.terminal.execute(query))
            except ValueError as error:
                flaw = error
        raise ArmError(f"the reply to {query.text} cannot be read: {flaw}")
