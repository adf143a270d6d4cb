"""A `Station` that acts on the world directly."""

import asyncio
from collections.abc import Callable

from drivers.protocols import Job, Outcome, Progress, StationError
from drivers.simulated.faults import Request
from drivers.simulated.world import World


class SimulatedStation:
    def __init__(self, world: World, name: str) -> None:
        self._faults = world.faults
        self._machine = world.machines[name]

    async def check(self) -> None:
        await self._ask("check")

    async def reset(self) -> None:
        await self._ask("reset", self._machine.reset)
        await asyncio.sleep(0)

    async def progress(self, job: Job) -> Progress:
        await self._ask("progress")
        if not self._has(job):
            return "not started"
        return "working" if self._machine.working else "ended"

    async def run(self, job: Job) -> Outcome:
        machine = self._machine
        if self._has(job):
            await self._ask("poll")
        else:
            await self._ask("start", lambda: machine.start(job))
        while True:
            await self._ask("poll")
            if outcome := machine.outcome():
                return outcome
            await self._faults.sleep(machine.seconds_left)

    async def close(self) -> None:
        await asyncio.sleep(0)

    async def _ask(self, request: Request, effect: Callable[[], None] = lambda: None) -> None:
        await asyncio.sleep(0)
        lost = self._faults.strike_request(self._machine.place.station, request)
        if lost != "before":
            effect()
        if lost:
            raise StationError("the station does not answer")

    def _has(self, job: Job) -> bool:
        return self._machine.job is not None and self._machine.job.number == job.number
