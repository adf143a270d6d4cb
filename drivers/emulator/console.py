"""The emulated controller's serial port: ACI, then the terminal with its echo and prompts."""

import asyncio
import contextlib
import random
from collections import deque
from collections.abc import Callable

from drivers.emulator.cable import Cable
from drivers.emulator.interpreter import Interpreter
from drivers.emulator.servos import RefusedError, Servos
from drivers.emulator.switches import Switches

ENQUIRY = bytes.fromhex("52 21 05")
HEADER = bytes.fromhex("01 21 FF 00 48 00 01 00 00 00 00 03 69")
RUB_OUT = "\b \b"
STRAYS = ("", "", "\r", "\n", "\x11", "\x13\x11")
WORDS = ("APPRO", "CLOSE", "MOVE", "NOHELP", "NOLIMP", "OPEN", "OUTPUT", "SPEED", "STATUS")
"""Enough of what help mode completes."""
MAX_LINE, MAX_INPUT = 128, 4096
STREAM_SECONDS = 0.1


class Console:
    def __init__(
        self, cable: Cable, servos: Servos, interpreter: Interpreter, switches: Switches
    ) -> None:
        self.line = switches.half_typed if switches.starts_in == "terminal" else ""
        """What has been typed, and not yet entered."""
        self.entered: Callable[[str], None] = lambda line: None
        self._cable = cable
        self._servos = servos
        self._interpreter = interpreter
        self._switches = switches
        self._mode = switches.starts_in
        self._input: deque[int] = deque(maxlen=MAX_INPUT)
        self._arrived = asyncio.Event()
        self._executing = False
        self._random = random.Random(0)
        cable.receive = self._receive
        servos.alarm = self._alarm

    async def run(self) -> None:
        cros_prompt = "\r\n$ " if self._switches.cros_prompt == "$" else "\r\n>>"
        while self._mode == "cros":
            character = chr(await self._byte())
            self._send(cros_prompt if character == "\r" else character * character.isprintable())
        if self._mode == "stream":
            self._mode = "terminal"
            await self._carry_out("W1")
        while True:
            if self._mode == "aci":
                await self._await_switch()
                self._mode = "terminal"
                self._prompt()
            await self._terminal()
            self._mode = "aci"

    async def _await_switch(self) -> None:
        recent, enquired = b"", False
        while True:
            recent = recent[-2:] + bytes([await self._byte()])
            if recent == ENQUIRY:
                enquired = True
                self._cable.send(b"\x52\x21\x06")
            elif enquired and recent[-1] == HEADER[0]:
                if [await self._byte() for _ in HEADER[1:]] != list(HEADER[1:]):
                    self._cable.send(b"\x15")
                    continue
                enquired = False
                self._cable.send(b"\x06\x02\x00\x03\x00")
                if await self._byte() == 0x06:
                    self._cable.send(b"\x04")
                    if await self._byte() == 0x04 and await self._byte() == 0x03:
                        return

    async def _terminal(self) -> None:
        previous = ""
        while (previous, character := chr(await self._byte())) != ("\x1a", "\x1a"):
            previous = character
            if character == "\r":
                await self._enter()
            elif character == "\b":
                self._backspace()
            elif character == "\x03" and self._switches.ctrl_c:
                self._servos.stop()
                self.line = ""
                self._prompt()
            elif character == "?" and not self._switches.question_mark:
                continue
            elif " " <= character < "\x7f" and len(self.line) < MAX_LINE:
                self._type(character)

    def _type(self, character: str) -> None:
        before, echo = self.line[-1:], character
        starts_number = before in (" ", ",") and character in "+-.0123456789"
        in_name = before.isalpha() and character.isdigit() and self._switches.rubs_out_in_names
        self.line += character
        words = [word for word in WORDS if word.startswith(self.line)]
        if starts_number or in_name:
            echo += RUB_OUT + character
        elif self._interpreter.help_mode and len(words) == 1:
            echo += words[0].removeprefix(self.line) + " "
            self.line = words[0] + " "
        self._echo(echo)

    def _backspace(self) -> None:
        if self._switches.backspace is False:
            self._echo("\b")
        elif self._switches.backspace is True and self.line:
            self.line = self.line[:-1]
            self._echo(RUB_OUT)

    async def _enter(self) -> None:
        line, self.line = self.line, ""
        self._echo("\r")
        self.entered(line)
        if line.strip():
            await self._carry_out(line)
        else:
            self._prompt()

    async def _carry_out(self, line: str) -> None:
        self._executing = True
        try:
            await self._output(line)
            while line.strip() == "W1" and not await self._return_pressed():
                if not self._cable.backlog:
                    await self._output(line)
        except RefusedError as refusal:
            self._interpreter.last_error = str(refusal)
            self._fail(str(refusal))
        else:
            self._prompt("\x06")
        finally:
            self._executing = False

    async def _output(self, line: str) -> None:
        if rows := await self._interpreter.execute(line):
            self._send("\n" + "\r\n".join(rows))

    async def _return_pressed(self) -> bool:
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(STREAM_SECONDS):
                while await self._byte() != ord("\r"):
                    pass
                return True
        return False

    def _alarm(self, error: str) -> None:
        self._interpreter.last_error = error
        if self._mode == "terminal" and self._switches.unprompted_errors:
            self._fail(error)

    def _fail(self, error: str) -> None:
        if self._switches.prompt_after_error:
            self._prompt(f"{error}\x15\r")
        else:
            self._send(f"{error}\x15\r")

    def _prompt(self, before: str = "") -> None:
        self._send(f"{before}\r\n{self._switches.prompt}")

    def _echo(self, text: str) -> None:
        if self._switches.echo:
            self._send(text)

    def _send(self, text: str) -> None:
        stray = self._random.choice(STRAYS) if self._switches.strays else ""
        self._cable.send((stray + text).encode("latin-1"))

    def _receive(self, data: bytes) -> None:
        switches = self._switches
        if switches.loses_bursts and self._mode == "terminal":
            data = bytes(byte for index, byte in enumerate(data) if index % 3 != 2)
        self._input.extend(data)
        self._arrived.set()
        if self._executing and (
            (switches.ctrl_c and b"\x03" in data)
            or (switches.halts and switches.halt_while_held and b"HALT\r" in bytes(self._input))
        ):
            self._servos.stop()

    async def _byte(self) -> int:
        while not self._input:
            self._arrived.clear()
            await self._arrived.wait()
        return self._input.popleft()
