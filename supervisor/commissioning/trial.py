"""A guided, slow trial of each assumption about the controller, with a person at the stop."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from drivers.protocols import ArmError
from drivers.rapl import commands
from drivers.rapl.controller import Controller
from drivers.rapl.settings import Evidence
from drivers.rapl.terminal import COMMAND_ERROR
from supervisor.cell.config import Cell
from supervisor.commissioning.findings import Finding, Verdict
from supervisor.commissioning.quickest import offer
from supervisor.commissioning.signs import Signs, Trip
from supervisor.errors import InputError

UNTAUGHT = "ZZZZZZZ9"
UNDER_WAY_SECONDS = 1.0
WHOLE_LINES = 20
CLAIMS: dict[Evidence, str] = {
    "status": "the DONE row reads N until a motion has ended",
    "position": "W2 follows the arm during a motion",
    "repeat": "a second motion is held until the first has ended",
}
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
        self._speed = cell.speed
        self._question = ask
        self._errors_show = self._takes_whole_lines = False
        self._signs: Signs | None = None

    def run(self) -> Findings:
        try:
            for finding in self._findings():
                self._arm.line.note(f"= {finding}")
                yield finding
        except BaseException:  # Above all Ctrl-C at the keyboard.
            self._halt()
            raise
        finally:
            self._arm.line.close()

    def _findings(self) -> Findings:
        stopped = False
        for step in self._steps():
            skipped = Finding(step.subject, "skipped", "an earlier step has not passed")
            findings = [skipped] if stopped else self._take(step)
            stopped |= step.vital and findings[-1].verdict != "ok"
            yield from findings
        if self._signs:
            yield offer(
                self._signs.proved,
                errors_show=self._errors_show,
                takes_whole_lines=self._takes_whole_lines,
            )

    def _steps(self) -> list[Step]:
        near, far, settings = self._near, self._far, self._arm.settings
        rise = f"back off {settings.approach_mm} mm along its tool, and " * settings.rise_first
        there_and_back = f"The arm will start for {far}, be told to stop, and return to {near}."
        return [
            Step("session", self._session, vital=True),
            Step("half a command", self._half_command, vital=True),
            Step("listing", self._listing),
            Step("whole lines", self._whole_lines),
            Step(
                "approach",
                self._approach,
                "The gripper must be empty, and the arm clear above all stations. Keep a hand on "
                f"the hard-wired stop from now on. The arm will {rise}go to above {near}.",
                vital=True,
            ),
            Step("fingers", self._fingers, "The fingers will close and open.", vital=True),
            Step(
                "end of motion",
                self._end_of_motion,
                f"The arm will go to {far} and back.",
                vital=True,
            ),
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
        self._errors_show = (status.last_error or "").startswith(COMMAND_ERROR)
        yield _judge(
            "last error",
            self._errors_show,
            "a refused line takes its place in STATUS, so any other error is new",
            "a refused line does not show in STATUS, so an error that comes twice may be missed",
            "warning",
        )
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

    def _whole_lines(self) -> Findings:
        terminal = self._arm.terminal
        paced, terminal.paced = terminal.paced, False
        longest = commands.listing(self._arm.settings.list_command, UNTAUGHT)
        self._takes_whole_lines = all(terminal.type(longest) for _ in range(WHOLE_LINES))
        terminal.paced = paced or not self._takes_whole_lines
        if self._takes_whole_lines:
            yield Finding("whole lines", "ok", f"{WHOLE_LINES} sent at once have all arrived")
        else:
            yield Finding("whole lines", "ok", "characters are lost, so each waits for its echo")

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
        self._arm.motions.await_rest()
        if self._arm.settings.rise_first:
            self._arm.rise()
        self._arm.motions.go(self._arm.above(self._near))
        height = self._arm.settings.approach_mm
        yield _judge(
            "approach",
            self._ask(f"Is the gripper {height} mm straight above {self._near}, track included?"),
            "the units are right, and a location includes the track",
            "check arm.units, the tool transform, and that the location holds the track",
        )

    def _end_of_motion(self) -> Findings:
        arm, settings = self._arm, self._arm.settings
        signs = Trip(arm, self._speed).make(arm.above(self._far), arm.above(self._near))
        for sign, claim in CLAIMS.items():
            refused = sign == "repeat" and signs.refuses_second_motion
            doubt = "a second motion is refused, not held" if refused else f"not seen: {claim}"
            yield _judge(f"confirm by {sign}", sign in signs.proved, claim, doubt, "warning")
        if not signs.proved:
            raise ArmError("no sign shows it: do not run the cell")
        if not signs.proved.intersection(settings.confirm):
            raise ArmError(
                f"no sign in arm.confirm shows it: add {' or '.join(sorted(signs.proved))}"
            )
        if signs.start_seconds > settings.start_seconds:
            late = signs.start_seconds
            raise ArmError(
                f"the arm starts {late:.1f} s late: set arm.start_seconds well above that"
            )
        self._signs = signs
        yield Finding("end of motion", "ok", "a sign in arm.confirm shows it")

    def _halt_command(self) -> Findings:
        yield self._stopping("HALT", lambda: self._arm.terminal.execute(commands.HALT))

    def _ctrl_c(self) -> Findings:
        yield self._stopping("Ctrl-C", self._arm.terminal.interrupt)

    def _stopping(self, subject: str, stop: Callable[[], object]) -> Finding:
        arm, signs = self._arm, self._signs
        assert signs
        arm.terminal.execute(arm.above(self._far))
        arm.terminal.listen((signs.start_seconds + UNDER_WAY_SECONDS) / self._speed)
        stop()
        arm.motions.await_rest()
        if "position" in signs.proved:
            stopped = arm.apart(arm.position(), signs.far)
        else:
            stopped = self._ask(f"Has the arm stopped short of {self._far}?")
        arm.motions.go(arm.above(self._near))
        return _judge(subject, stopped, "it stops the arm", "the arm went all the way", "warning")

    def _descent(self) -> Findings:
        self._arm.motions.go(self._arm.above(self._near))
        self._arm.motions.go(self._arm.down(self._near))
        if self._arm.settings.rise_first:
            yield _judge(
                "rise",
                self._arm.rise(),
                "DEPART is taken at a location, so an arm that is left low rises first",
                "DEPART is refused: always leave the arm clear above the bottles",
                "warning",
            )
        self._rise()
        yield _judge(
            "descent",
            self._ask("Did it go down and up in a line that would clear the next bottles?"),
            "the way down is straight enough",
            "set arm.straight = true, or lower arm.approach_mm",
        )

    def _bottle(self) -> Findings:
        self._arm.motions.go(self._arm.down(self._near))
        self._arm.close_fingers()
        self._rise()
        held = self._ask("Is the bottle held firmly, uncrushed, and clear of its neighbours?")
        if not self._ask(f"The arm will go down to {self._near}, let go and rise. Go on?"):
            yield Finding("bottle", "failed", "it is still in the gripper: take it out by hand")
            return
        self._arm.motions.go(self._arm.down(self._near))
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

    def _rise(self) -> None:
        self._arm.motions.go(self._arm.above(self._near, straight=True))

    def _halt(self) -> None:
        with contextlib.suppress(ArmError):
            self._arm.halt()

    def _ask(self, question: str) -> bool:
        answer = self._question(question)
        self._arm.line.note(f"? {question} {'yes' if answer else 'no'}")
        return answer


def _judge(subject: str, held: bool, good: str, bad: str, verdict: Verdict = "failed") -> Finding:
    return Finding(subject, "ok", good) if held else Finding(subject, verdict, bad)
