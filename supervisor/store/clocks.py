"""Carrying cell time across a restart, without ever counting more than has really passed."""

import time
from dataclasses import dataclass
from functools import cache
from pathlib import Path


@dataclass(frozen=True, slots=True)
class Clocks:
    """One reading of all the clocks."""

    cell: float
    speed: float
    boot: str | None
    uptime: float
    wall: float

    @classmethod
    def read(cls, cell: float, speed: float) -> "Clocks":
        return cls(cell, speed, _boot_id(), time.monotonic(), time.time())

    def cell_time_at(self, later: "Clocks") -> float:
        """The uptime is exact within one boot. Across boots, the new uptime has surely passed.

        The wall clock may have been stepped, so it is only ever used to count less: on a
        machine that a backup was moved to, the uptime says nothing.
        """
        if self.boot is not None and self.boot == later.boot:
            passed = later.uptime - self.uptime
        else:
            passed = min(later.uptime, later.wall - self.wall)
        return self.cell + max(0.0, passed) * min(self.speed, later.speed)


@cache
def _boot_id() -> str | None:
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    except OSError:
        return None
