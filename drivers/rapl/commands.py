"""The only commands that can be sent."""

import re
from dataclasses import dataclass

from drivers.protocols import ArmError

_NAME = "[A-Z][A-Z0-9]{0,7}"
_PERCENT = "(100|[1-9][0-9]?)"
_DISTANCE = r"[0-9]{1,3}(\.[0-9]{1,2})?"
_SAFE = re.compile(
    rf"MOVE {_NAME}(,S)?"
    rf"|(APPRO {_NAME},|DEPART ){_DISTANCE}(,S)?"
    rf"|(OPEN|CLOSE|SPEED) {_PERCENT}"
    rf"|(LISTL|LLOC) {_NAME}"
    r"|STATUS|W2|HALT|NOHELP"
)
LONGEST = len("APPRO ABCDEFGH,100.00,S")


@dataclass(frozen=True, slots=True)
class Command:
    text: str

    def __post_init__(self) -> None:
        if not _SAFE.fullmatch(self.text):
            raise ArmError(f"{self.text!r} is not among the commands that may be sent")

    @property
    def word(self) -> str:
        return self.text.partition(" ")[0]

    @property
    def moves(self) -> bool:
        return self.word in ("MOVE", "APPRO", "DEPART")

    @property
    def straight(self) -> bool:
        return self.text.endswith(",S")

    @property
    def destination(self) -> str:
        """Of a motion: the same for any path."""
        return self.text.removesuffix(",S")

    @property
    def relative(self) -> bool:
        """It must not be entered twice. All others are safe to repeat."""
        return self.word == "DEPART"


STATUS = Command("STATUS")
POSITION = Command("W2")
HALT = Command("HALT")
NOHELP = Command("NOHELP")


def move(location: str, *, straight: bool) -> Command:
    return Command(f"MOVE {_name(location)}{',S' if straight else ''}")


def approach(location: str, distance: float, *, straight: bool) -> Command:
    return Command(f"APPRO {_name(location)},{round(distance, 2):g}{',S' if straight else ''}")


def depart(distance: float, *, straight: bool) -> Command:
    return Command(f"DEPART {round(distance, 2):g}{',S' if straight else ''}")


def open_fingers(force: int) -> Command:
    return Command(f"OPEN {force}")


def close_fingers(force: int) -> Command:
    return Command(f"CLOSE {force}")


def speed(percent: int) -> Command:
    return Command(f"SPEED {percent}")


def listing(word: str, location: str) -> Command:
    return Command(f"{word} {_name(location)}")


def _name(location: str) -> str:
    if not re.fullmatch(_NAME, location):
        raise ArmError(f"{location!r} is not a name: up to 8 capitals and digits, a capital first")
    return location
