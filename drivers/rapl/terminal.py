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
from drivers.rapl.line import TICK_SECONDS, CancelledError, Line
from drivers.rapl.settings import ArmSettings

ATTEMPTS = 3
COMMAND_ERROR = "012"
RUB_OUT = b"\x08" * 2 * commands.LONGEST
SPOILER = "Z,Z,Z"
"""Ends no word, name, number or list of arguments, and has only keys that clients type."""
CTRL_C = b"\x03"
STOP = CTRL_C + f"{commands.HALT.text}\r".encode()
PROMPT_SECONDS = 0.15
"""How long after an error its prompt may be, on a controller that gives one."""


class ControllerError(ArmError):
    """The controller has sent an error."""

    def __init__(self, fault: Fault, where: str = "") -> None:
        super().__init__(f"the controller reports {fault}{where}")
        self.fault = fault


class GarbledError(ArmError):
    """Something answers, but not as RAPL-II does."""


class UnacknowledgedError(ArmError):
    """A relative motion has been entered, and may or may not have been taken."""


class Terminal:
    def __init__(self, line: Line, settings: ArmSettings, motion_seconds: float) -> None:
        self.paced = settings.pace_by_echo
        """Each character waits for the echo of the last."""
        self.spoilt_lines = 0
        """Each is refused, and so takes the place of the last error in STATUS."""
        self.reply_seconds = 0.0
        """From the last command's CR to its prompt."""
        self._line = line
        self._settings = settings
        self._motion_seconds = motion_seconds
        self._codec = Codec()
        self._ready = False
        """It has given a prompt."""
        self._in_step = False
        """Its line is empty, it owes no reply, and it has sent no error since a spoilt line."""
        self._has_moved = False
        """A motion has been entered on this connection."""
        self._heard = False
        self._plainly_refused = False
        """The last error that it has sent is a command error."""
        self._last: Event | None = None
        self._harmless: Callable[[Fault], bool] = lambda fault: False

    @property
    def connected(self) -> bool:
        return self._ready and self._line.is_open

    def open(self) -> None:
        self._ready = self._in_step = self._has_moved = False
        self._codec = Codec()
        self._line.open()
        # What went wrong before this session is past. STATUS tells whether the arm is fit now.
        with self._guarding(), self._overlooking(lambda fault: True):
            if not any(self._reach_prompt() for _ in range(ATTEMPTS)):
                raise ArmError(
                    f"the controller gives no prompt on {self._settings.port} at "
                    f"{self._settings.baud} baud: check its power, the cable and the baud rate"
                )
            refused, self._ready, self._in_step = self._in_step, True, True
            # Help mode may drop what begins no command, so only NOHELP can show an echo to be off.
            typed = self.type(commands.NOHELP, slowly=True)
            if not (typed or refused or self._codec.echo.strip()):
                raise ArmError(
                    "the controller gives a prompt, but its echo is off, and no command is sent "
                    "unchecked: turn the echo on as its manual says, or restart it"
                )
            if typed and self._enter(commands.NOHELP):
                self._in_step = refused
                return
        self.execute(commands.NOHELP)

    def execute(self, command: Command) -> str:
        """The command's output. It is sent again if the line garbles it or its reply."""
        with self._guarding(f" (at {command.text})"):
            for attempt in range(ATTEMPTS):
                # Until NOHELP the controller may finish a word by itself, which takes a moment.
                slowly = attempt > 0 or command is commands.NOHELP
                if self.type(command, slowly=slowly):
                    if reply := self._enter(command):
                        self._in_step = True
                        return reply.output
                    if command.relative:
                        self._get_in_step()
                        raise UnacknowledgedError("it was not acknowledged")
                self.paced = True
            raise GarbledError(f"{command.text} was not acknowledged in {ATTEMPTS} attempts")

    def spoil_a_line(self) -> None:
        """Before the next command."""
        self._in_step = False

    def type(self, command: Command, *, slowly: bool = False) -> bool:
        """Type the command on an empty line, without CR. Whether the echo shows just that."""
        if not self.connected:
            raise ArmError("the controller is not connected")
        if not self._in_step:
            self._get_in_step()
        self._in_step = False
        text, typed = command.text, 0
        while typed < len(text):
            end = typed + 1 if self.paced or slowly else len(text)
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
        # While a reply is owed nothing is echoed, but the line is known to be empty.
        held = self._codec.state in (State.ENTERED, State.ANSWERING)
        self._in_step = False
        with self._guarding(), self._overlooking(lambda fault: True):
            self._line.write(STOP if held else CTRL_C)
            self._get_in_step()

    def _reach_prompt(self) -> bool:
        """Only silence leads to the switch from ACI, as CROS takes its bytes for interrupts.

        CR goes out here with no echo, too: nothing else ends the stream of W1, or finds a
        controller whose echo is off. The spoiler has gone before it all the same.
        """
        seconds = self._settings.probe_seconds
        self._heard = False
        echoed = self._spoil_line(seconds / 2)
        if self._prompted(seconds):
            self._in_step = echoed and self._plainly_refused
            return True
        if self._heard:
            return self._wait(self._settings.ack_seconds, self._at_prompt)
        return switch_to_terminal(self._line, seconds) and self._wait(seconds, self._at_prompt)

    def _get_in_step(self) -> None:
        seconds = self._settings.ack_seconds
        self._codec.abandon()
        # Half a command may be refused in other words. The spoiler alone is then entered too.
        for _ in range(2):
            with self._overlooking(lambda fault: fault.code == COMMAND_ERROR):
                spoilt = any(self._spoil_line(seconds / ATTEMPTS) for _ in range(ATTEMPTS))
            with self._overlooking(lambda fault: not fault.of_the_arm):
                if not (spoilt and self._prompted(seconds)):
                    raise ArmError(f"the controller has not answered for {seconds:g} s")
            if self._plainly_refused:
                break
        self._in_step = True

    def _spoil_line(self, seconds: float) -> bool:
        """Whether the whole spoiler is seen to end the line. It is typed in any case."""
        self.spoilt_lines += 1
        self._send(RUB_OUT)
        self._await_quiet(seconds)
        for key in SPOILER:
            self._key(key, seconds / len(SPOILER))
        return self._codec.echo.endswith(SPOILER)

    def _key(self, key: str, seconds: float) -> bool:
        before = self._codec.echo.count(key)
        self._send(key.encode())
        return self._wait(seconds, lambda: self._codec.echo.count(key) > before)

    def _prompted(self, seconds: float) -> bool:
        """Enter a line that holds no command, and wait for the prompt."""
        self._plainly_refused = False
        self._send_cr()
        self._wait(seconds, lambda: self._last is not None)
        if isinstance(self._last, Fault) and not self._wait(PROMPT_SECONDS, self._at_prompt):
            self._send_cr()  # An error may come with no prompt after it.
            self._wait(seconds, self._at_prompt)
        if isinstance(self._last, Shell):
            raise ArmError("the controller runs CROS (its prompt is $), and only RAPL-II is driven")
        return self._at_prompt()

    def _enter(self, command: Command) -> Reply | None:
        self._has_moved |= command.moves
        self._send_cr()
        entered = time.monotonic()
        self._wait(self._settings.ack_seconds, self._at_prompt)
        # A controller that has taken a motion may hold its reply until the arm is at rest.
        if command.moves and self._codec.state is State.ANSWERING:
            self._wait(self._motion_seconds, self._at_prompt)
        self.reply_seconds = time.monotonic() - entered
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

    def _await_quiet(self, seconds: float | None = None) -> None:
        self._wait(seconds or self._settings.ack_seconds, lambda: not self._hear())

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
            if isinstance(event, Fault):
                self._plainly_refused = event.code == COMMAND_ERROR
                if not self._harmless(event):
                    self._in_step = False
                    raise ControllerError(event)
            if not (isinstance(self._last, Reply) and isinstance(event, Prompt)):
                self._last = event
        return bool(data)

    @contextlib.contextmanager
    def _guarding(self, where: str = "") -> Iterator[None]:
        """What is still on its way to the controller when a call fails must not act later."""
        try:
            yield
        except ControllerError as error:
            self._line.withhold()
            raise ControllerError(error.fault, where) from None
        except (CancelledError, UnacknowledgedError) as error:
            self._line.withhold()
            raise type(error)(f"{error}{where}") from None
        except ArmError as error:
            self._line.give_up(f"{SPOILER}\r".encode() + STOP if self._has_moved else b"")
            raise type(error)(f"{error}{where}") from None

    @contextlib.contextmanager
    def _overlooking(self, harmless: Callable[[Fault], bool]) -> Iterator[None]:
        before = self._harmless
        self._harmless = lambda fault: before(fault) or harmless(fault)
        try:
            yield
        finally:
            self._harmless = before
