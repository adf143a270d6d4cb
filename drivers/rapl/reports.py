"""Reading STATUS and W2. Rows are found by name, as their number and order vary."""

import re
from dataclasses import dataclass

from drivers.rapl.settings import Units


@dataclass(frozen=True, slots=True)
class Status:
    version: str
    last_error: str | None
    """As `NNN-TEXT`. It may be long past."""
    speed: int | None
    units: Units | None
    manual: bool
    says_not_homed: bool
    done: tuple[bool, ...]
    """Like `limp` and `homed`: one for each axis."""
    limp: tuple[bool, ...]
    homed: tuple[bool, ...]


def read_status(output: str) -> Status:
    """Raises ValueError if it is not RAPL-II's, or a row of axes is missing or cut short."""
    version = _find(r"(RAPL-II\b.*)", output)
    if version is None:
        raise ValueError("it does not name RAPL-II")
    done, limp, homed = (_axes(output, row) for row in ("DONE", "LIMP", "HOMED"))
    if not len(done) == len(limp) == len(homed):
        raise ValueError("its rows of axes differ in length")
    speed = _find(r"^SPEED.*: *\+?0*(\d{1,3}) *$", output)
    return Status(
        version=" ".join(version.split()),
        last_error=_find(r"^LAST ERROR CODE *:\s*(\d{3}-(?!NO ERROR).*)", output),
        speed=int(speed) if speed else None,
        units=_units(_find(r"^(.*UNITS.*)", output) or ""),
        manual=_find(r"^MANUAL MODE.* (ON)\b", output) is not None,
        says_not_homed="NOT HOMED" in output,
        done=done,
        limp=limp,
        homed=homed,
    )


def read_position(output: str) -> tuple[int, ...]:
    """The encoder counts. Raises ValueError if there are none."""
    row = _find(r"^PULSES((?:\s+[+-]\d{1,12})+) *$", output)
    if row is None:
        raise ValueError("it has no PULSES row")
    return tuple(map(int, row.split()))


def _axes(output: str, row: str) -> tuple[bool, ...]:
    flags = _find(rf"^{row}((?: +[YN])+) *$", output)
    if flags is None:
        raise ValueError(f"it has no {row} row")
    return tuple(flag == "Y" for flag in flags.split())


def _units(row: str) -> Units | None:
    if "METRIC" in row:
        return "mm"
    return "inch" if re.search("ENGLISH|IMPERIAL|INCH", row) else None


def _find(pattern: str, output: str) -> str | None:
    found = re.search(pattern, output, re.MULTILINE)
    return found[1] if found else None
