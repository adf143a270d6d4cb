"""The controller's side of the terminal: bytes in, events out, and no I/O."""

import re
from dataclasses import dataclass
from enum import Enum, auto

ACK, BACKSPACE, LF, CR, XON, XOFF, NAK = b"\x06\x08\n\r\x11\x13\x15"
PROMPTS = (">>", "O>")
MAX_TEXT, MAX_ERROR = 8192, 80
# A run of text that can be no prompt, which is most of a reply, or else one byte.
_TOKEN = re.compile(rb"[ -#%-=?-~]{1,80}|.", re.DOTALL)
_ERROR = re.compile(r"(\d{3})-(.*)")
# STATUS quotes past errors after a colon, each with the NAK that ends its text.
_QUOTED = re.compile(r":\s*(\d{3}-[^:\n]*|[^:\n\d]*)\Z")


@dataclass(frozen=True, slots=True)
class Reply:
    """The line that was entered has been acknowledged, and the prompt has followed."""

    output: str


@dataclass(frozen=True, slots=True)
class Prompt:
    """A prompt that ends no sound, acknowledged reply."""


@dataclass(frozen=True, slots=True)
class Fault:
    """An error, whether or not it answers a command."""

    code: str | None
    text: str

    @property
    def of_the_arm(self) -> bool:
        """As against the refusal of a line that makes no sense."""
        return "AXIS" in self.text or "POWER" in self.text

    def __str__(self) -> str:
        return f"{self.code}-{self.text}" if self.code else f"an unreadable error {self.text!r}"


@dataclass(frozen=True, slots=True)
class Shell:
    """A `$`, the prompt of CROS."""


Event = Reply | Prompt | Fault | Shell


class State(Enum):
    TYPING = auto()
    ENTERED = auto()
    """CR has been sent, and not yet echoed."""
    ANSWERING = auto()
    ACKNOWLEDGED = auto()


# Any other pair leaves the state as it is. A prompt always leads to TYPING.
_TRANSITIONS = {
    (State.ENTERED, CR): State.ANSWERING,
    (State.ENTERED, NAK): State.TYPING,
    (State.ANSWERING, ACK): State.ACKNOWLEDGED,
    (State.ANSWERING, NAK): State.TYPING,
}


class Codec:
    def __init__(self) -> None:
        self.state = State.TYPING
        self.paused = False
        """The controller has sent XOFF. Seen only where no serial driver acts on it first."""
        self._text = ""
        self._output = ""
        self._spoilt = False

    @property
    def echo(self) -> str:
        """What the controller shows of the line being typed, with rub-outs carried out."""
        return self._text.replace("\n", "")

    def enter(self) -> None:
        """The host has sent CR."""
        self.state, self._spoilt = State.ENTERED, False

    def abandon(self) -> None:
        """The host has stopped waiting, so a late acknowledgement counts for nothing."""
        self.state = State.TYPING

    def feed(self, data: bytes) -> list[Event]:
        return [event for token in _TOKEN.findall(data) if (event := self._take(token))]

    def _take(self, token: bytes) -> Event | None:
        byte, before = token[0], self.state
        if 0x20 <= byte < 0x7F:
            return self._print(token.decode())
        if byte == NAK and _QUOTED.search(self._text[-MAX_ERROR:]):
            self._append("\n")
            return None
        self.state = _TRANSITIONS.get((before, byte), before)
        if byte == NAK:
            return self._fault()
        if self.state is not before:
            self._output, self._text = self._text, "\n"
        elif byte in (CR, LF):
            self._append("\n")
        elif byte in (XON, XOFF):
            self.paused = byte == XOFF
        elif byte == BACKSPACE:
            self._text = self._text.rstrip("\n")[:-1]
        elif byte != ACK:
            self._spoilt = True
            self._append("\N{REPLACEMENT CHARACTER}")
        return None

    def _print(self, text: str) -> Event | None:
        self._append(text)
        if text == "$":
            return Shell()
        if text != ">" or self._text[-3:].removeprefix("\n") not in PROMPTS:
            return None
        sound = self.state is State.ACKNOWLEDGED and not self._spoilt and self.echo in PROMPTS
        self.state, self._text = State.TYPING, ""
        return Reply(re.sub("\n+", "\n", self._output).strip("\n")) if sound else Prompt()

    def _fault(self) -> Fault:
        line, self._text = self._text.rstrip("\n").rpartition("\n")[2][-MAX_ERROR:], ""
        error = _ERROR.search(line)
        return Fault(error[1], error[2].strip()) if error else Fault(None, line)

    def _append(self, text: str) -> None:
        self._text += text
        if len(self._text) > MAX_TEXT:
            self._text, self._spoilt = self._text[-MAX_ERROR:], True
