"""The physical cell: a second opinion, which shares no logic with the planner or supervisor."""

import random
from typing import Literal

from drivers.clock import Clock
from drivers.released import likely_range
from drivers.simulated.bench import Bench, Bottle, Event, Label
from drivers.simulated.course import Course, Stages
from drivers.simulated.faults import Faults
from drivers.simulated.layout import MACHINES, Layout
from drivers.simulated.machine import Machine
from drivers.simulated.robot import Robot
from drivers.tasks import Task

DIGITS = 6  # As many as a 32-bit float always keeps.


class World:
    """It outlives any driver. Its own methods are what a person can do and see at the cell."""

    def __init__(self, layout: Layout, clock: Clock, *, jitter: float = 0.0, seed: int = 0) -> None:
        self.layout = layout
        self.clock = clock
        self.bench = Bench(layout, clock, jitter, seed)
        self.machines = {
            name: Machine(self.bench, layout.place(name, 1))
            for name, fixture in layout.fixtures.items()
            if fixture.role in MACHINES
        }
        self.robot = Robot(self.bench, self.machines)
        self.faults = Faults(clock, self.machines)
        self._seed = seed
        offered = (task for fixture in layout.fixtures.values() for task in fixture.tasks.values())
        self._measuring = {task for task in offered if task.result}
        self._bottles: dict[Label, Bottle] = {}

    @property
    def bottles(self) -> dict[Label, Bottle]:
        """Every bottle ever loaded; of those that share a label, the last."""
        self._catch_up()
        return self._bottles

    @property
    def damage(self) -> list[str]:
        return self.bench.damage

    @property
    def log(self) -> list[Event]:
        self._catch_up()
        return self.bench.log

    def load(
        self,
        position: int,
        label: Label,
        *,
        matrix: str | None = None,
        lane: int | None = None,
        stages: Stages | None = None,
    ) -> None:
        """Put a closed bottle in the rack. What the model is not told of it, it does not judge."""
        place = self.layout.place(self.layout.rack, position)
        (volume,) = self.layout.fixtures[place.station].places[place]
        values = {task.name: self._value(label, task) for task in self._measuring}
        course = None if stages is None else Course(stages)
        bottle = Bottle(label, volume, matrix, lane, values, course, cap=label)
        self._bottles[label] = bottle
        self.bench.note("load", place, bottle)
        self.bench.stand(bottle, place)

    def remove(self, label: Label) -> None:
        """Take the bottle out of the cell, and its cap with it."""
        bottle = self.bottles[label]
        self.bench.note("remove", bottle.place, bottle)
        self._take(bottle)
        for machine in self.machines.values():
            machine.caps = {n: owner for n, owner in machine.caps.items() if owner is not bottle}

    def put(self, label: Label, station: str, position: int) -> None:
        """Move the bottle by hand."""
        bottle, place = self.bottles[label], self.layout.place(station, position)
        self._take(bottle)
        self.bench.note("put", place, bottle)
        self.bench.stand(bottle, place)

    def find(self, label: Label) -> tuple[str, int] | Literal["gripper"] | None:
        bottle = self._bottles.get(label)
        if bottle is None:
            return None
        if bottle is self.robot.held:
            return "gripper"
        return (bottle.place.station, bottle.place.position) if bottle.place else None

    def _value(self, label: Label, task: Task) -> float:
        least, most = likely_range(task)
        drawn = random.Random(f"{self._seed} {label} {task.name}").uniform(least, most)
        return min(max(float(f"{drawn:.{DIGITS}g}"), least), most)

    def _take(self, bottle: Bottle) -> None:
        self.robot.give_up(bottle)
        self.bench.lift(bottle)

    def _catch_up(self) -> None:
        for machine in self.machines.values():
            machine.outcome()
