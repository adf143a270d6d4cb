"""Barcode scanners, well and badly set, as the keys that reach the page."""

import time
from dataclasses import dataclass
from functools import cache

US = "1234567890-qwazm,./]QWAZM"
BELGIAN = "&é\"'(§è!çà)azqw,;:=$AZQW?"
CONTROL = 2
NAMED_KEYS = {
    "\r": {"key": "Enter", "text": "\r", "windowsVirtualKeyCode": 13},
    "\t": {"key": "Tab", "windowsVirtualKeyCode": 9},
    "\n": {"key": "j", "modifiers": CONTROL, "windowsVirtualKeyCode": 74},
    " ": {"key": " ", "text": " ", "windowsVirtualKeyCode": 32},
}


@dataclass(frozen=True)
class Scanner:
    suffix: str = "\r"
    prefix: str = ""
    caps_lock: bool = False
    belgian: bool = False
    """It is set for a US keyboard, and the computer for a Belgian one."""

    def keys(self, label):
        text = self.prefix + label
        if self.belgian:
            text = text.translate(str.maketrans(US, BELGIAN))
        return (text.swapcase() if self.caps_lock else text) + self.suffix


SCANNERS = (
    Scanner(),
    Scanner(suffix="\t"),
    Scanner(suffix="\r\r"),
    Scanner(suffix="\r\n"),
    Scanner(suffix="\t\r"),
    Scanner(prefix="]C1"),
    Scanner(caps_lock=True),
    Scanner(belgian=True),
    Scanner(suffix="\t", prefix="]C1", caps_lock=True, belgian=True),
)


@cache
def _keyboard(page):
    return page.context.new_cdp_session(page)


def scan(page, label, scanner=SCANNERS[0]):
    """Each key carries its own time, so a busy machine cannot slow the scanner down.

    That time is a moment ago, as a person takes a moment before pressing anything.
    """
    began = time.time() - 0.3
    for index, character in enumerate(scanner.keys(label)):
        key = NAMED_KEYS.get(character, {"key": character, "text": character})
        # A button is pressed by a space when that key comes up.
        for phase in ["keyDown", "keyUp"] if character == " " else ["keyDown"]:
            event = {**key, "type": phase, "timestamp": began + index / 1000}
            _keyboard(page).send("Input.dispatchKeyEvent", event)
