"""A connection to a controller that runs RAPL-II, and what it reports. Moves nothing."""

from collections.abc import Callable
from typing import TypeVar

from drivers.protocols import ArmError
from drivers.rapl import commands
from drivers.rapl.codec import Fault
from drivers.rapl.commands import Command
from drivers.rapl.line import Line
from drivers.rapl.reports import Status, read_position, read_status
from drivers.rapl.settings import ArmSettings
from drivers.rapl.terminal import ATTEMPTS, COMMAND_ERROR, ControllerError, GarbledError, Terminal

T = TypeVar("T")
Position = tuple[int, ...]


class Session:
    """STATUS shows only the last error, so one that came twice running would look like an old one.

    Connecting, and each error, is therefore followed by a spoilt line. Its refusal is then the
    last error, and any other is new.
    """

    def __init__(
        self, settings: ArmSettings, speed: float = 1, abandoned: Callable[[], bool] = lambda: False
    ) -> None:
        self.settings = settings
        self.line = Line(settings, abandoned)
        self.terminal = Terminal(self.line, settings, settings.motion_seconds / speed)
        self._proved = False
        self._known: Status | None = None
        self.percent: int | None = None
        """The speed of motions, if it is known."""

    @property
    def connected(self) -> bool:
        return self._proved and self.terminal.connected

    def connect(self) -> Status:
        self._proved, self._known = False, None
        try:
            self.terminal.open()
            status = self.status()
        except (ControllerError, GarbledError) as error:
            if isinstance(error, ControllerError) and error.fault.of_the_arm:
                raise
            raise ArmError(f"{error}; if the controller runs CROS, it cannot be driven") from None
        self._proved = True
        return status

    def read_status(self) -> Status:
        return self._ask(commands.STATUS, read_status)

    def status(self) -> Status:
        """Raises if it shows a new error: the controller may not have announced it."""
        before, status = self._known, self.read_status()
        self._known, self.percent = status, status.speed
        code, _, text = (status.last_error or "").partition("-")
        if before and code and code not in (COMMAND_ERROR, (before.last_error or "")[:3]):
            self.terminal.spoil_a_line()
            raise ControllerError(Fault(code, text))
        return status

    def position(self) -> Position:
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
            return False
        return location in output.split()

    def apart(self, one: Position, other: Position) -> bool:
        """Whether two positions differ by more than an arm at rest trembles."""
        limit = self.settings.rest_pulses
        return len(one) != len(other) or any(
            abs(a - b) > limit for a, b in zip(one, other, strict=True)
        )

    def _ask(self, query: Command, read: Callable[[str], T]) -> T:
        for _ in range(ATTEMPTS):
            try:
                return read(self.terminal.execute(query))
            except ValueError as error:
                flaw = error
        raise GarbledError(f"the reply to {query.text} cannot be read: {flaw}")
