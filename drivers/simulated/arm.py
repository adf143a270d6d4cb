"""An `Arm` that acts on the world directly."""

import asyncio
from collections.abc import Callable
from functools import partial

from drivers.protocols import ArmError, Place
from drivers.simulated.robot import Height
from drivers.simulated.world import World

Step = Callable[[], None]


class SimulatedArm:
    """Only travel between stations takes time, so that a run can be checked to the second."""

    def __init__(self, world: World) -> None:
        self._world = world
        self._robot = world.robot

    async def connect(self) -> None:
        if self._world.faults.arm_refuses:
            await asyncio.sleep(0)
            raise ArmError("the controller does not answer")
        await self._perform("connect")

    async def check(self) -> None:
        await self._perform("check")

    async def approach(self, place: Place) -> None:
        await self._perform("approach", self._above(place))

    async def grip(self, place: Place, *, bottle_open: bool) -> None:
        robot = self._robot
        await self._perform("grip", robot.open, self._down(place), robot.close, self._above(place))

    async def carry(self, place: Place, *, bottle_open: bool) -> None:
        await self._perform("carry", self._above(place))

    async def release(self, place: Place, *, bottle_open: bool) -> None:
        await self._perform("release", self._down(place), self._robot.open, self._above(place))

    async def withdraw(self, place: Place) -> None:
        await self._perform("withdraw", self._robot.open, self._above(place))

    async def halt(self) -> None:
        self._robot.stop()
        await asyncio.sleep(0)

    async def close(self) -> None:
        await asyncio.sleep(0)

    def _above(self, place: Place) -> Step:
        return partial(self._robot.go, place, Height.ABOVE)

    def _down(self, place: Place) -> Step:
        return partial(self._robot.go, place, Height.DOWN)

    async def _perform(self, call: str, *steps: Step) -> None:
        """A cancellation can strike before, between and after the steps."""
        when = self._world.faults.strike(call)
        await self._come_to_rest()
        if when is None or when == "after":
            for step in steps:
                step()
                await self._come_to_rest()
        elif when == "during":
            for step in steps[: (len(steps) + 1) // 2]:
                step()
            self._robot.stop()
        if when:
            raise ArmError(f"a simulated fault {when} {call}")

    async def _come_to_rest(self) -> None:
        await asyncio.sleep(0)
        while self._robot.moving:
            await self._world.clock.sleep(self._robot.seconds_left)
