"""The switch from ACI, the binary mode in which the port starts, to the terminal."""

import time

from drivers.rapl.line import Line

_DIALOGUE = [
    ("52 21 05", "52 21 06"),
    ("01 21 FF 00 48 00 01 00 00 00 00 03 69", "06 02 00 03 00"),
    ("06", "04"),
]
_PAUSE_SECONDS = 0.1


def switch_to_terminal(line: Line, seconds: float) -> bool:
    """Whether each step was answered within `seconds`. The prompt is left to be read."""
    for sent, expected in _DIALOGUE:
        line.write(bytes.fromhex(sent))
        if not _arrives(line, bytes.fromhex(expected), seconds):
            return False
    line.write(b"\x04")
    time.sleep(_PAUSE_SECONDS)
    line.write(b"\x03")
    return True


def _arrives(line: Line, expected: bytes, seconds: float) -> bool:
    heard, deadline = b"", time.monotonic() + seconds
    while expected not in heard:
        if time.monotonic() > deadline:
            return False
        heard = heard[-len(expected) :] + line.read()
    return True
