"""The only commands that can be sent. None is relative, so each is safe to repeat."""

import re
from dataclasses import dataclass

from drivers.protocols import ArmError

_NAME = "[A-Z][A-Z0-9]{0,7}"
_PERCENT = "(100|[1-9][0-9]?)"
_SAFE = re.compile(
    rf"MOVE {_NAME}(,S)?"
    rf"|APPRO {_NAME},[0-9]{{1,3}}(\.[0-9]{{1,2}})?(,S)?"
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
    def moves(self) -> bool:
        return self.text.startswith(("MOVE", "APPRO"))


STATUS = Command("STATUS")
POSITION = Command("W2")
HALT = Command("HALT")
NOHELP = Command("NOHELP")


def move(location: str, *, straight: bool) -> Command:
    return Command(f"MOVE {_name(location)}{',S' if straight else ''}")


def approach(location: str, distance: float, *, straight: bool) -> Command:
    return Command(f"APPRO {_name(location)},{round(distance, 2):g}{',S' if straight else ''}")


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
