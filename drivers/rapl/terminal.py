"""A session at the controller's prompt: getting there, typing a command, reading its reply.

CR is sent only once the echo shows the whole command and nothing else. A line that went wrong is
both rubbed out and spoilt, so that half a command cannot run even if one of the two fails.
"""

import contextlib
import time
from collections.abc import Callable, Iterator

from drivers.protocols import ArmError
from drivers.rapl import commands
from drivers.rapl.aci import switch_to_terminal
from drivers.rapl.codec import Codec, Event, Fault, Prompt, Reply, Shell, State
from drivers.rapl.commands import Command
from drivers.rapl.line import TICK_SECONDS, Line
from drivers.rapl.settings import ArmSettings

ATTEMPTS = 3
COMMAND_ERROR = "012"
RUB_OUT = b"\x08" * 2 * commands.LONGEST
SPOILER = "?"
CTRL_C = b"\x03"


class ControllerError(ArmError):
    """The controller has sent an error."""


class Terminal:
    def __init__(self, line: Line, settings: ArmSettings, motion_seconds: float) -> None:
        self._line = line
        self._settings = settings
        self._motion_seconds = motion_seconds
        self._codec = Codec()
        self._ready = False
        """It is known to be a RAPL-II terminal."""
        self._in_step = False
        """Its line is empty, and it owes no reply."""
        self._paced = settings.pace_by_echo
        self._heard = False
        self._last: Event | None = None
        self._harmless: Callable[[Fault], bool] = lambda fault: False

    def open(self) -> None:
        self._ready = self._in_step = False
        self._codec = Codec()
        self._line.open()
        # What went wrong before this session is past. STATUS tells whether the arm is fit now.
        with self._overlooking(lambda fault: True):
            if not any(self._reach_prompt() for _ in range(ATTEMPTS)):
                raise ArmError(
                    f"the controller gives no prompt on {self._settings.port} at "
                    f"{self._settings.baud} baud: check its power, the cable and the baud rate"
                )
            self._ready = self._in_step = True
        self.execute(commands.NOHELP)

    def execute(self, command: Command) -> str:
        """The command's output. It is sent again if the line garbles it or its reply."""
        try:
            for attempt in range(ATTEMPTS):
                # Until NOHELP the controller may finish a word by itself, which takes a moment.
                slowly = attempt > 0 or command is commands.NOHELP
                if self.type(command, slowly=slowly) and (reply := self._enter(command)):
                    self._in_step = True
                    return reply.output
                self._paced = True
            raise ArmError(f"{command.text} was not acknowledged in {ATTEMPTS} attempts")
        except ArmError as error:
            self._line.withhold()
            raise type(error)(f"{error} (at {command.text})") from None

    def type(self, command: Command, *, slowly: bool = False) -> bool:
        """Type the command on an empty line, without CR. Whether the echo shows just that."""
        if not self._ready:
            raise ArmError("the controller is not connected")
        if not self._in_step:
            self._get_in_step()
        self._in_step = False
        text, typed = command.text, 0
        while typed < len(text):
            end = typed + 1 if self._paced or slowly else len(text)
            self._send(text[typed:end].encode())
            if not self._echoed(text[:end], text):
                return False
            if slowly:
                self._await_quiet()
            typed = max(end, len(self._codec.echo.rstrip()))
        return self._wait(self._settings.ack_seconds, lambda: self._codec.echo.rstrip() == text)

    def listen(self, seconds: float) -> None:
        """Let time pass, and raise as soon as an error comes unprompted."""
        deadline = time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0:
            time.sleep(min(left, TICK_SECONDS))
            self._hear(wait=False)

    def interrupt(self) -> None:
        """Send Ctrl-C, and get back to an empty line whatever errors are on their way."""
        if not self._ready:
            self.open()  # A halt may have cut the connecting short.
        self._in_step = False
        # While a reply is owed nothing is echoed, but the line is known to be empty.
        held = self._codec.state in (State.ENTERED, State.ANSWERING)
        self._line.write(CTRL_C + f"{commands.HALT.text}\r".encode() if held else CTRL_C)
        with self._overlooking(lambda fault: True):
            self._get_in_step()

    def _reach_prompt(self) -> bool:
        """Only silence leads to the switch from ACI, as CROS takes its bytes for interrupts."""
        seconds = self._settings.probe_seconds
        self._heard = False
        self._send(RUB_OUT)
        if self._wait(seconds / 4, lambda: self._heard) and not self._spoil_line(seconds):
            return False
        if self._prompted(seconds):
            return True
        if self._heard:
            return self._prompted(self._settings.ack_seconds)
        return switch_to_terminal(self._line, seconds) and self._wait(seconds, self._at_prompt)

    def _get_in_step(self) -> None:
        seconds = self._settings.ack_seconds
        self._codec.abandon()
        with self._overlooking(lambda fault: fault.code == COMMAND_ERROR):
            self._send(RUB_OUT)
            if not (self._spoil_line(seconds) and self._prompted(seconds)):
                raise ArmError(f"the controller has not answered for {seconds:g} s")
        self._in_step = True

    def _spoil_line(self, seconds: float) -> bool:
        for _ in range(ATTEMPTS):
            self._await_quiet()
            self._send(SPOILER.encode())
            if self._wait(seconds / ATTEMPTS, lambda: self._codec.echo.endswith(SPOILER)):
                return True
        return False

    def _prompted(self, seconds: float) -> bool:
        """Enter a line that holds no command, and wait for the prompt."""
        self._send_cr()
        self._wait(seconds, lambda: self._last is not None)
        if isinstance(self._last, Fault):
            self._await_quiet()
        if isinstance(self._last, Fault):  # An error may come with no prompt after it.
            self._send_cr()
            self._wait(seconds, self._at_prompt)
        if isinstance(self._last, Shell):
            raise ArmError("the controller runs CROS (its prompt is $), and only RAPL-II is driven")
        return self._at_prompt()

    def _enter(self, command: Command) -> Reply | None:
        self._send_cr()
        self._wait(self._settings.ack_seconds, self._at_prompt)
        # A controller that has taken a motion may hold its reply until the arm is at rest.
        if command.moves and self._codec.state is State.ANSWERING:
            self._wait(self._motion_seconds, self._at_prompt)
        return self._last if isinstance(self._last, Reply) else None

    def _echoed(self, typed: str, text: str) -> bool:
        deadline = time.monotonic() + self._settings.ack_seconds
        while not self._codec.echo.startswith(typed):
            late = time.monotonic() > deadline
            quiet = not self._hear()
            if late or (quiet and not text.startswith(self._codec.echo.rstrip())):
                return False
        return text.startswith(self._codec.echo.rstrip())

    def _at_prompt(self) -> bool:
        return isinstance(self._last, Reply | Prompt)

    def _send_cr(self) -> None:
        self._send(b"\r")
        self._codec.enter()
        self._last = None

    def _send(self, data: bytes) -> None:
        if not self._wait(self._settings.ack_seconds, lambda: not self._codec.paused):
            raise ArmError("the controller has sent XOFF, and no XON")
        self._line.write(data)

    def _await_quiet(self) -> None:
        self._wait(self._settings.ack_seconds, lambda: not self._hear())

    def _wait(self, seconds: float, until: Callable[[], bool]) -> bool:
        deadline, late = time.monotonic() + seconds, False
        while not until():
            if late:
                return False
            # One more read after the deadline: this process may have been the slow one.
            late = time.monotonic() > deadline
            self._hear()
        return True

    def _hear(self, *, wait: bool = True) -> bool:
        data = self._line.read(wait=wait)
        self._heard |= bool(data)
        for event in self._codec.feed(data):
            if isinstance(event, Fault) and not self._harmless(event):
                self._in_step = False
                raise ControllerError(f"the controller reports {event}")
            if not (isinstance(self._last, Reply) and isinstance(event, Prompt)):
                self._last = event
        return bool(data)

    @contextlib.contextmanager
    def _overlooking(self, harmless: Callable[[Fault], bool]) -> Iterator[None]:
        before = self._harmless
        self._harmless = lambda fault: before(fault) or harmless(fault)
        try:
            yield
        finally:
            self._harmless = before
