"""The `Station` over Modbus, whichever handshake it has."""

import asyncio
from dataclasses import dataclass
from typing import Protocol

from drivers.clock import Clock
from drivers.modbus.bus import Bus
from drivers.modbus.settings import ModbusSettings
from drivers.protocols import Job, Outcome, Progress, StationBusyError, StationError

SHORTEST_POLL_SECONDS = 0.02
FORGOTTEN = Outcome(
    "the station no longer knows of the job, as after a power cut: it may have done none, part "
    "or all of it"
)


@dataclass(frozen=True, slots=True)
class Reading:
    """What a station shows."""

    holds: int | None
    """The `mark` of the job that it has been given."""
    clear: bool
    """Nothing is left of any job."""
    armed: bool
    """It has kept its memory since the last reset, so far as can be told."""
    outcome: Outcome | None

    def confirms(self, earlier: "Reading") -> bool:
        """Both show the same end. The figure may differ: an analogue input never stands still."""
        if not (self.outcome and earlier.outcome):
            return False
        return (self.holds, self.outcome.failure) == (earlier.holds, earlier.outcome.failure)


class Handshake(Protocol):
    def mark(self, job: Job) -> int:
        """By what the station knows the job."""

    async def read(self, job: Job | None = None) -> Reading:
        """An outcome has a value only if the job is given."""

    async def clear(self) -> None: ...

    async def start(self, job: Job) -> None:
        """Raises ValueError, with nothing written, if the job cannot be expressed."""


class ModbusStation:
    """What has been started is read from the station, so a restart cannot start it again."""

    def __init__(
        self, handshake: Handshake, bus: Bus, settings: ModbusSettings, clock: Clock
    ) -> None:
        self._handshake = handshake
        self._bus = bus
        self._reset_seconds = settings.reset_seconds
        shortest = min(settings.poll_seconds, SHORTEST_POLL_SECONDS)
        self._poll_seconds = max(settings.poll_seconds / clock.speed, shortest)
        self._given: Job | None = None

    async def check(self) -> None:
        await self._handshake.read()

    async def reset(self) -> None:
        await self._handshake.clear()
        self._given = None
        loop = asyncio.get_running_loop()
        deadline = loop.time() + self._reset_seconds
        while not (await self._handshake.read()).clear:
            if loop.time() > deadline:
                raise StationBusyError(
                    f"it still signals its last job {self._reset_seconds:g} s after a reset"
                )
            await asyncio.sleep(self._poll_seconds)

    async def progress(self, job: Job) -> Progress:
        reading = await self._handshake.read()
        if self._awaits(job, reading):
            return "not started"
        working = reading.holds == self._handshake.mark(job) and not reading.outcome
        return "working" if working else "ended"

    async def run(self, job: Job) -> Outcome:
        reading = await self._handshake.read()
        if self._awaits(job, reading):
            if not reading.clear:
                raise StationError("it signals the end of a job that it has not been given")
            try:
                await self._handshake.start(job)
            except ValueError as error:
                return Outcome(str(error))
            self._given = job
            reading = await self._handshake.read()
        while reading.holds == self._handshake.mark(job):
            self._given = job
            if not reading.outcome:
                await asyncio.sleep(self._poll_seconds)
            before, reading = reading, await self._handshake.read(job)
            # An end is read twice: the arm reaches in on the strength of it.
            if reading.outcome and reading.confirms(before):
                return reading.outcome
        return FORGOTTEN

    async def close(self) -> None:
        await self._bus.close()

    def _awaits(self, job: Job, reading: Reading) -> bool:
        return reading.holds is None and reading.armed and self._given != job
