"""The real drivers, wired to an emulator in this process."""

import asyncio
import contextlib
import functools
from dataclasses import dataclass, field

from drivers.clock import Clock
from drivers.emulator.switches import Switches
from drivers.rapl.settings import ArmSettings
from supervisor.cell.file import sicp
from supervisor.hardware import real_hardware
from supervisor.hardware.emulation import Emulation, emulating


def on_a_loop(test, run=asyncio.run):
    @functools.wraps(test)
    def wrapper(*args, **kwargs):
        run(test(*args, **kwargs))

    return wrapper


def place(station, position=1):
    return sicp().station[station].place(position)


async def move(arm, source, target, bottle_open=False):
    await arm.approach(source)
    await arm.grip(source, bottle_open=bottle_open)
    await arm.carry(target, bottle_open=bottle_open)
    await arm.release(target, bottle_open=bottle_open)


async def recover(arm, world, label, phase, source, target):
    """Go on with an interrupted move as the supervisor does, told the truth by the operator."""
    await arm.connect()
    found = world.find(label)
    if found == "gripper":
        if phase == "grip":
            await arm.carry(source, bottle_open=False)
        await arm.carry(target, bottle_open=False)
        await arm.release(target, bottle_open=False)
        return
    if phase != "approach":
        await arm.withdraw(source if phase == "grip" else target)
    if found == (source.station, source.position):
        await move(arm, source, target)


async def until(condition):
    async with asyncio.timeout(30):
        while not condition():
            await asyncio.sleep(0.002)


def handling(world):
    return [(e["event"], e["station"]) for e in world.log if e["event"] in ("pick", "place")]


@dataclass
class Rig:
    emulation: Emulation
    stack: contextlib.AsyncExitStack
    entered: list = field(default_factory=list)
    """Every line that the controller has been given."""

    def __post_init__(self):
        self.world = self.emulation.world
        self.emulator = self.emulation.emulator
        self.hardware = self.new_drivers()
        self.arm = self.hardware.arm
        self.stations = self.hardware.stations
        console, entered = self.emulator.console, self.emulator.console.entered
        console.entered = lambda line: (self.entered.append(line), entered(line))

    def new_drivers(self):
        cell = self.emulation.cell
        hardware = real_hardware(cell, Clock(cell.speed))
        for driver in (hardware.arm, *hardware.stations.values()):
            self.stack.push_async_callback(driver.close)
        return hardware

    def order(self, do, **keys):
        self.emulation.controls.give({"do": do, **keys})
        assert not any("error" in event for event in self.world.log)


def quick_cell(**arm):
    settings = ArmSettings(**{"port": "-", "probe_seconds": 0.2, **arm})
    return sicp().model_copy(update={"arm": settings})


@contextlib.asynccontextmanager
async def rig(folder, *, speed=2000, arm=None, cell=None, **switches):
    """With a bottle at rack position 1. It fails the test on any damage."""
    chosen = Switches(**{"starts_in": "terminal", **switches})
    async with contextlib.AsyncExitStack() as stack:
        emulation = await stack.enter_async_context(
            emulating(
                cell or quick_cell(**arm or {}), folder, speed=speed, rack=[1], switches=chosen
            )
        )
        yield Rig(emulation, stack)
        assert emulation.world.damage == []
