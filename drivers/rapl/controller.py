"""Single steps of the arm, each confirmed as ended. Every call blocks."""

from collections.abc import Callable

from drivers.protocols import ArmError
from drivers.rapl import commands
from drivers.rapl.commands import Command
from drivers.rapl.motion import Motions
from drivers.rapl.session import Session
from drivers.rapl.settings import ArmSettings
from drivers.rapl.terminal import COMMAND_ERROR, ControllerError

MM_PER_UNIT = {"mm": 1.0, "inch": 25.4}


class Controller(Session):
    """`speed` is that of the cell's clock. It shortens physical times, but not the line's."""

    def __init__(
        self, settings: ArmSettings, speed: float = 1, abandoned: Callable[[], bool] = lambda: False
    ) -> None:
        super().__init__(settings, speed, abandoned)
        self.motions = Motions(self, speed)
        self._settle_seconds = settings.settle_seconds / speed

    def above(self, location: str, *, straight: bool = False) -> Command:
        straight = straight and self.settings.straight
        return commands.approach(location, self._clearance(), straight=straight)

    def down(self, location: str) -> Command:
        return commands.move(location, straight=self.settings.straight)

    def rise(self) -> bool:
        """Go back along the tool's axis, from wherever the arm is. Whether that was taken."""
        for straight in (True, False) if self.settings.straight else (False,):
            try:
                self.motions.go(commands.depart(self._clearance(), straight=straight), stroke=True)
            except ControllerError as error:
                if "AXIS" in error.fault.text:
                    advice = "if the arm is too high to back off, lower it with the pendant"
                    raise ArmError(f"{error}: {advice}") from None
                if error.fault.code != COMMAND_ERROR:
                    raise
                self.motions.await_rest()
            else:
                return True
        return False

    def set_speed(self, percent: int) -> None:
        if percent != self.percent:
            self.percent = None
            self.terminal.execute(commands.speed(percent))
            self.percent = percent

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
        """Neither Ctrl-C nor HALT is proved to stop the arm, so both are sent, and rest is seen."""
        if not self.connected:
            self.connect()  # A halt may have cut the connecting short, or follow a lost line.
        self.terminal.interrupt()
        self.terminal.execute(commands.HALT)
        self.motions.await_halt()

    def _clearance(self) -> float:
        units = self.settings.units or (self._known or self.check()).units
        if units is None:
            raise ArmError("STATUS names no known units, so set arm.units")
        return self.settings.approach_mm / MM_PER_UNIT[units]
