"""What a test may make go wrong in the simulated cell. Times are the cell's seconds."""

import asyncio
import contextlib
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from drivers.clock import Clock
from drivers.simulated.machine import Machine

Moment = Literal["before", "during", "after"]
Request = Literal["check", "reset", "progress", "start", "poll"]
MOTIONS = ("approach", "grip", "carry", "release", "withdraw")


@dataclass(slots=True)
class _ArmFault:
    calls: tuple[str, ...]
    countdown: int
    when: Moment


@dataclass(slots=True)
class _LostReply:
    station: str | None
    request: Request | None
    countdown: int
    when: Moment


class Faults:
    def __init__(self, clock: Clock, machines: Mapping[str, Machine]) -> None:
        self.requests = 0
        """How many the stations have been sent."""
        self._lost_replies: list[_LostReply] = []
        self._clock = clock
        self._machines = machines
        self._arm_faults: list[_ArmFault] = []
        self._refusing_until = 0.0
        self._changed = asyncio.Event()

    def fail_arm(self, nth: int = 1, when: Moment = "before", call: str | None = None) -> None:
        """The nth call from now raises ArmError: of those so named, or else of those that move."""
        self._arm_faults.append(_ArmFault((call,) if call else MOTIONS, nth, when))

    def refuse_connect(self, seconds: float = math.inf) -> None:
        self._refusing_until = self._clock.now() + seconds

    def slow(self, station: str, factor: float) -> None:
        """Its jobs from now on take so many times as long."""
        self._machines[station].slowness = factor

    def unreachable(self, station: str | None = None, seconds: float = math.inf) -> None:
        """It does not answer, and works on. With no station, that holds for all."""
        for name in [station] if station else self._machines:
            self._machine(name).unreachable_until = self._clock.now() + seconds

    def lose_reply(
        self,
        nth: int = 1,
        when: Literal["before", "after"] = "after",
        station: str | None = None,
        request: Request | None = None,
    ) -> None:
        """The nth such request from now raises StationError, before or after it takes effect."""
        self._lost_replies.append(_LostReply(station, request, nth, when))

    def silence(self, station: str) -> None:
        """Its job, or else its next, never ends unless the fault is cleared."""
        self._machine(station).silent = True

    def fail_job(self, station: str, failure: str = "the station reports a fault") -> None:
        """Its job, or else its next, fails with no effect on the bottle."""
        self._machine(station).next_failure = failure

    def spoil_result(self, station: str) -> None:
        """Its measurement, or else its next, ends with no valid figure."""
        self.misread(station, math.nan)

    def misread(self, station: str, value: float) -> None:
        """Its measurement, or else its next, ends with this figure."""
        self._machine(station).next_value = value

    def clear(self, station: str | None = None) -> None:
        """Mend one station, or the arm and all stations."""
        for name in [station] if station else self._machines:
            machine = self._machine(name)
            machine.slowness, machine.unreachable_until, machine.next_failure = 1.0, 0.0, None
            machine.silent, machine.next_value = False, None
        self._lost_replies = [f for f in self._lost_replies if station not in (None, f.station)]
        if station is None:
            self._arm_faults.clear()
            self._refusing_until = 0.0

    @property
    def arm_refuses(self) -> bool:
        return self._clock.now() < self._refusing_until

    def strike(self, call: str) -> Moment | None:
        """Count this call of the arm, and say when in it a fault strikes."""
        for fault in self._arm_faults:
            fault.countdown -= call in fault.calls
        due = [fault.when for fault in self._arm_faults if fault.countdown <= 0]
        self._arm_faults = [fault for fault in self._arm_faults if fault.countdown > 0]
        return due[0] if due else None

    def strike_request(self, station: str, request: Request) -> Moment | None:
        """Count this request to a station, and say when in it the line fails."""
        self.requests += 1
        for fault in self._lost_replies:
            fault.countdown -= fault.station in (None, station) and fault.request in (None, request)
        due = [fault.when for fault in self._lost_replies if fault.countdown <= 0]
        self._lost_replies = [fault for fault in self._lost_replies if fault.countdown > 0]
        if not self._machines[station].reachable:
            return "before"
        return due[0] if due else None

    async def sleep(self, seconds: float) -> None:
        """Wake early if a station's faults change."""
        with contextlib.suppress(TimeoutError):
            async with self._clock.timeout(None if seconds == math.inf else seconds):
                await self._changed.wait()

    def _machine(self, station: str) -> Machine:
        """The machine about to be changed. A job whose time is already up ends untouched."""
        machine = self._machines[station]
        machine.outcome()
        self._changed.set()
        self._changed = asyncio.Event()
        return machine
