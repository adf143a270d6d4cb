"""Carrying cell time across a restart, without ever counting more than has really passed."""

import time
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from drivers.clock import Clock

DAY = 86_400


@dataclass(frozen=True, slots=True)
class Clocks:
    """One reading of all the clocks."""

    cell: float
    speed: float
    boot: str | None
    uptime: float
    wall: float
    lead: float = 0.0
    """See `DateLead`."""

    @classmethod
    def read(cls, cell: float, speed: float) -> "Clocks":
        return cls(cell, speed, _boot_id(), time.monotonic(), time.time())

    @classmethod
    def of(cls, clock: Clock, lead: float = 0.0) -> "Clocks":
        wall = clock.wall().timestamp()
        return cls(clock.now(), clock.speed, _boot_id(), time.monotonic(), wall, lead)

    def cell_time_at(self, later: "Clocks") -> float:
        return self.cell + self._surely_passed(later) * min(self.speed, later.speed)

    def uncounted_at(self, later: "Clocks") -> float:
        """The cell seconds for which the computer was off, if the wall clock can be believed."""
        if self._is_same_boot(later):
            return 0.0
        off = later.wall - self.wall - self._surely_passed(later)
        return max(0.0, off) * min(self.speed, later.speed)

    def lead_at(self, later: "Clocks") -> float:
        """A clock that has been set back by more than a day had a wrong date, which is not kept."""
        lead = self.wall + self.lead + self._surely_passed(later) - later.wall
        return lead if 0 < lead <= DAY else 0.0

    def _is_same_boot(self, later: "Clocks") -> bool:
        return self.boot is not None and self.boot == later.boot

    def _surely_passed(self, later: "Clocks") -> float:
        """The uptime is exact within one boot. Across boots, the new uptime has surely passed.

        The wall clock may have been stepped, so it is only ever used to count less: on a
        machine that a backup was moved to, the uptime says nothing.
        """
        if self._is_same_boot(later):
            return max(0.0, later.uptime - self.uptime)
        return max(0.0, min(later.uptime, later.wall - self.wall))


@cache
def _boot_id() -> str | None:
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    except OSError:
        return None
