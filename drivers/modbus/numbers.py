"""Measurements, as registers hold them."""

import math
import struct
from collections.abc import Sequence
from decimal import Decimal

from drivers.modbus.settings import Number, WordOrder

_LAYOUTS = {"float32": ">f", "int32": ">i", "uint32": ">I", "int16": ">h", "uint16": ">H"}
_ENDS = {
    "float32": (-3.4e38, 3.4e38),
    "int32": (-(2**31), 2**31 - 1),
    "uint32": (0, 2**32 - 1),
    "int16": (-(2**15), 2**15 - 1),
    "uint16": (0, 2**16 - 1),
}


def ordered(words: Sequence[int], order: WordOrder) -> list[int]:
    """From high word first to the station's order, or back."""
    return list(words if order == "high_first" else reversed(words))


def decode(words: Sequence[int], number: Number, order: WordOrder) -> float | None:
    """The figure in the first of the words, in the task's unit. None if it is not a number."""
    data = b"".join(word.to_bytes(2) for word in ordered(words[: number.registers], order))
    (raw,) = struct.unpack(_LAYOUTS[number.format], data)
    if not math.isfinite(raw):
        return None
    # In decimal, so that 7.1 is not reported as 7.099999904632568.
    digits = _shortest(raw) if isinstance(raw, float) else raw
    return float(Decimal(digits) * Decimal(repr(number.scale)))


def ends(number: Number) -> tuple[float, float]:
    """The least and the most that it can hold, in the task's unit."""
    least, most = _ENDS[number.format]
    return least * number.scale, most * number.scale


def _shortest(single: float) -> str:
    """The fewest digits that mean this 32-bit float."""
    for count in range(1, 9):
        near = float(text := f"{single:.{count}g}")
        if abs(near) <= _ENDS["float32"][1] and struct.pack("f", near) == struct.pack("f", single):
            return text
    return f"{single:.9g}"
