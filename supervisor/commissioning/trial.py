"""A guided, slow trial of each assumption about the controller, with a person at the stop."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from drivers.protocols import ArmError
from drivers.rapl import commands
from drivers.rapl.commands import Command
from drivers.rapl.controller import Controller
from drivers.rapl.terminal import ControllerError
from supervisor.cell.config import Cell
from supervisor.commissioning.findings import Finding, Verdict
from supervisor.errors import InputError

UNTAUGHT = "ZZZZZZZ9"
UNDER_WAY_SECONDS = 1.0
Findings = Iterator[Finding]


@dataclass(frozen=True, slots=True)
class Step:
    subject: str
    run: Callable[[], Findings]
    warning: str | None = None
    """What it will move. The operator must agree first."""
    vital: bool = False
    """The steps after it are not safe unless it has passed."""


class Trial:
    """The arm goes between a position of the rack and the exit's first lane."""

    def __init__(
        self, cell: Cell, transcript: Path, ask: Callable[[str], bool], percent: int, position: int
    ) -> None:
        if cell.arm is None:
            raise InputError("the cell file has no [arm] table: `a465 init` writes one")
        if position not in cell.rack.volume_at:
            raise InputError(f"--position: the rack has positions 1 to {cell.rack.size}")
        limit = cell.arm.motion_seconds * max(1, cell.arm.speed / percent)
        settings = cell.arm.model_copy(update={"record": str(transcript), "motion_seconds": limit})
        self._arm = Controller(settings, cell.speed)
        self._near = cell.rack.place(position).location
        self._far = cell.exit.place(1).location
        self._volume = cell.rack.volume_at[position]
        self._percent = percent
        self._under_way = UNDER_WAY_SECONDS / cell.speed
        self._question = ask
        self._far_position: tuple[int, ...] = ()

    def run(self) -> Findings:
        stopped = False
        try:
            for step in self._steps():
                skipped = Finding(step.subject, "skipped", "an earlier step has not passed")
                findings = [skipped] if stopped else self._take(step)
                stopped |= step.vital and findings[-1].verdict != "ok"
                for finding in findings:
                    self._arm.line.note(f"= {finding}")
                    yield finding
        except BaseException:  # Above all Ctrl-C at the keyboard.
            self._halt()
            raise
        finally:
            self._arm.line.close()

    def _steps(self) -> list[Step]:
        near, far = self._near, self._far
        there_and_back = f"The arm will start for {far}, be told to stop, and return to {near}."
        return [
            Step("session", self._session, vital=True),
            Step("half a command", self._half_command, vital=True),
            Step("listing", self._listing),
            Step(
                "fingers",
                self._fingers,
                "The gripper must be empty, and the arm clear above all stations. Keep a hand on "
                "the hard-wired stop from now on. The fingers will close and open.",
                vital=True,
            ),
            Step("approach", self._approach, f"The arm will go to above {near}.", vital=True),
            Step("end of motion", self._signs, f"The arm will go to {far} and back.", vital=True),
            Step("HALT", self._halt_command, there_and_back),
            Step("Ctrl-C", self._ctrl_c, there_and_back),
            Step(
                "descent", self._descent, f"Empty {near}. The arm will go down to it.", vital=True
            ),
            Step(
                "bottle",
                self._bottle,
                f"Put a closed {self._volume} ml bottle of water at {near}. The arm will lift it "
                "and put it back.",
                vital=True,
            ),
            Step(
                "arm power", self._power, "Nothing will move. You will be asked to cut arm power."
            ),
        ]

    def _take(self, step: Step) -> list[Finding]:
        if step.warning and not self._ask(f"{step.warning} Go on?"):
            return [Finding(step.subject, "skipped", "declined")]
        findings: list[Finding] = []
        try:
            if step.warning:
                self._arm.check()
                self._arm.set_speed(self._percent)
            findings.extend(step.run())
        except ArmError as error:
            self._halt()
            findings.append(Finding(step.subject, "failed", str(error)))
        return findings

    def _session(self) -> Findings:
        self._arm.connect()
        status = self._arm.check()
        yield Finding("session", "ok", f"{status.version}: homed, with {len(status.done)} axes")

    def _half_command(self) -> Findings:
        self._arm.set_speed(self._percent)
        self._arm.terminal.type(commands.speed(2 if self._percent == 1 else 1))
        yield _judge(
            "half a command",
            self._arm.connect().speed == self._percent,
            "a line left unfinished is not carried out on reconnecting",
            "a line left unfinished was carried out, or STATUS shows no speed: do not run the cell",
        )

    def _listing(self) -> Findings:
        yield _judge(
            "listing",
            self._arm.is_taught(self._near) and not self._arm.is_taught(UNTAUGHT),
            "it tells a taught name from another",
            f"teach {self._near}, or try the other arm.list_command",
            "warning",
        )

    def _fingers(self) -> Findings:
        self._arm.close_fingers()
        self._arm.open_fingers()
        seconds = self._arm.settings.settle_seconds
        yield _judge(
            "fingers",
            self._ask("Did they close fully and rest before they opened, and are they open now?"),
            f"they settle within {seconds:g} s",
            "raise arm.settle_seconds",
        )

    def _approach(self) -> Findings:
        self._arm.go(self._arm.above(self._near))
        height = self._arm.settings.approach_mm
        yield _judge(
            "approach",
            self._ask(f"Is the gripper {height} mm straight above {self._near}, track included?"),
            "the units are right, and a location includes the track",
            "check arm.units, the tool transform, and that the location holds the track",
        )

    def _signs(self) -> Findings:
        arm = self._arm
        self._start(arm.above(self._far))
        done, first = all(arm.status().done), arm.position()
        arm.terminal.listen(self._under_way)
        changes = arm.apart(first, arm.position())
        self._far_position = self._rest()
        arm.terminal.execute(arm.above(self._near))
        arm.terminal.execute(arm.above(self._near))
        held = not arm.apart(arm.position(), self._rest())
        signs = {
            "status": (not done, "the DONE row reads N during a motion"),
            "position": (changes, "W2 follows the arm during a motion"),
            "repeat": (held, "a second motion is held until the first has ended"),
        }
        for sign, (seen, claim) in signs.items():
            yield _judge(f"confirm by {sign}", seen, claim, f"not seen: {claim}", "warning")
        yield _judge(
            "end of motion",
            any(signs[sign][0] for sign in arm.settings.confirm),
            "a sign in arm.confirm shows it",
            "no sign in arm.confirm shows it: do not run the cell",
        )

    def _halt_command(self) -> Findings:
        yield self._stopping("HALT", lambda: self._arm.terminal.execute(commands.HALT))

    def _ctrl_c(self) -> Findings:
        yield self._stopping("Ctrl-C", self._arm.terminal.interrupt)

    def _stopping(self, subject: str, stop: Callable[[], object]) -> Finding:
        self._start(self._arm.above(self._far))
        stop()
        stopped = self._arm.apart(self._rest(), self._far_position)
        self._arm.go(self._arm.above(self._near))
        return _judge(subject, stopped, "it stops the arm", "the arm went all the way", "warning")

    def _descent(self) -> Findings:
        self._arm.go(self._arm.above(self._near))
        try:
            self._arm.go(self._arm.down(self._near))
        except ControllerError as error:
            raise ArmError(f"{error}; if it refuses `,S`, set arm.straight = false") from None
        self._rise()
        yield _judge(
            "descent",
            self._ask("Did it go down and up in a line that would clear the next bottles?"),
            "the way down is straight enough",
            "set arm.straight = true, or lower arm.approach_mm",
        )

    def _bottle(self) -> Findings:
        self._arm.go(self._arm.down(self._near))
        self._arm.close_fingers()
        self._rise()
        held = self._ask("Is the bottle held firmly, uncrushed, and clear of its neighbours?")
        if not self._ask(f"The arm will go down to {self._near}, let go and rise. Go on?"):
            yield Finding("bottle", "failed", "it is still in the gripper: take it out by hand")
            return
        self._arm.go(self._arm.down(self._near))
        self._arm.open_fingers()
        self._rise()
        yield _judge("bottle", held, "it is held well", "change arm.grip_force or arm.approach_mm")

    def _power(self) -> Findings:
        if not self._ask("Cut arm power with the hard-wired stop. Is it off?"):
            yield Finding("arm power", "skipped", "declined")
            return
        try:
            self._arm.check()
        except ArmError as error:
            yield Finding("arm power", "ok", f"its loss shows while the arm is idle: {error}")
        else:
            yield Finding("arm power", "warning", "its loss does not show while the arm is idle")

    def _start(self, motion: Command) -> None:
        self._arm.terminal.execute(motion)
        self._arm.terminal.listen(self._under_way)

    def _rest(self) -> tuple[int, ...]:
        self._arm.await_rest()
        return self._arm.position()

    def _rise(self) -> None:
        self._arm.go(self._arm.above(self._near, straight=True))

    def _halt(self) -> None:
        with contextlib.suppress(ArmError):
            self._arm.halt()

    def _ask(self, question: str) -> bool:
        answer = self._question(question)
        self._arm.line.note(f"? {question} {'yes' if answer else 'no'}")
        return answer


def _judge(subject: str, held: bool, good: str, bad: str, verdict: Verdict = "failed") -> Finding:
    return Finding(subject, "ok", good) if held else Finding(subject, verdict, bad)
