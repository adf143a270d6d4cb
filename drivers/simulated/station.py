"""A `Station` that acts on the world directly."""

import asyncio

from drivers.protocols import Job, Outcome, StationError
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

    async def run(self, job: Job) -> Outcome:
        machine = self._machine
        await self.check()
        if machine.job is None or machine.job.number != job.number:
            machine.start(job)
        while True:
            await self.check()
            if outcome := machine.outcome():
                return outcome
            await self._faults.sleep(machine.seconds_left)

    async def close(self) -> None:
        await asyncio.sleep(0)
