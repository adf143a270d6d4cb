"""A `Station` that acts on the world directly."""

import asyncio

from drivers.protocols import Job, Outcome, Progress, StationError
from drivers.simulated.world import World


class SimulatedStation:
    def __init__(self, world: World, name: str) -> None:
        self._faults = world.faults
        self._machine = world.machines[name]

    async def check(self) -> None:
        await asyncio.sleep(0)
        if not self._machine.reachable:
            raise StationError("the station does not answer")

    async def reset(self) -> None:
        await self.check()
        self._machine.reset()
        await asyncio.sleep(0)

    async def progress(self, job: Job) -> Progress:
        await self.check()
        if not self._has(job):
            return "not started"
        return "working" if self._machine.working else "ended"

    async def run(self, job: Job) -> Outcome:
        machine = self._machine
        await self.check()
        if not self._has(job):
            machine.start(job)
        while True:
            await self.check()
            if outcome := machine.outcome():
                return outcome
            await self._faults.sleep(machine.seconds_left)

    async def close(self) -> None:
        await asyncio.sleep(0)

    def _has(self, job: Job) -> bool:
        return self._machine.job is not None and self._machine.job.number == job.number
