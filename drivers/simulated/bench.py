"""Where each bottle really stands, and the record of what has happened to it."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from drivers.clock import Clock
from drivers.protocols import Action, Place
from drivers.simulated.course import Course
from drivers.simulated.layout import Layout

Label = str | int
Event = dict[str, Any]


@dataclass(eq=False, slots=True)
class Bottle:
    label: Label
    volume: int
    matrix: str | None
    lane: int | None
    values: dict[str, float]
    """What each measuring task finds."""
    course: Course | None
    """None if the model has not been told its steps."""
    cap: Label | None
    """The label of the cap that it wears."""
    place: Place | None = None
    """None in the gripper, and once it has left the cell."""
    tasks: list[Action] = field(default_factory=list)
    """Those that machines have completed on it, in order."""
    placed_at: float = -math.inf
    """When the arm put it down. The time of one that a person put down is taken on trust."""

    @property
    def treated(self) -> bool:
        """It has had every step that it was loaded with."""
        return self.course is not None and self.course.complete

    @property
    def open(self) -> bool:
        return self.cap is None


class Bench:
    """The positions and what stands on them."""

    def __init__(self, layout: Layout, clock: Clock, jitter: float, seed: int) -> None:
        self.layout = layout
        self.clock = clock
        self.standing: dict[Place, Bottle] = {}
        self.damage: list[str] = []
        self.log: list[Event] = []
        self.record: Callable[[Event], None] = self.log.append
        self._jitter = jitter
        self._random = random.Random(seed)

    def after(self, seconds: float) -> float:
        """When something that starts now and should take this long really ends."""
        if self._jitter:
            seconds *= self._random.uniform(1 - self._jitter, 1 + self._jitter)
        return round(self.clock.now() + seconds, 6)

    def note(self, event: str, place: Place | None, bottle: Bottle | None, **more: object) -> None:
        self.record(
            {
                "event": event,
                "station": place.station if place else None,
                "position": place.position if place else None,
                "bottle": bottle.label if bottle else None,
                "time": self.clock.now(),
                **more,
            }
        )

    def harm(self, what: str, place: Place | None, bottle: Bottle | None) -> None:
        where = f" at {place.station} {place.position}" if place else ""
        which = f" (bottle {bottle.label})" if bottle else ""
        self.damage.append(f"{what}{where}{which}")
        self.note("damage", place, bottle, what=what)

    def lift(self, bottle: Bottle) -> None:
        if bottle.place and self.standing.get(bottle.place) is bottle:
            del self.standing[bottle.place]
            fixture = self.layout.fixtures[bottle.place.station]
            if fixture.role == "shelf" and bottle.course:
                tasks = fixture.tasks_for(bottle_open=bottle.open)
                bottle.course.stay(tasks, self.clock.now() - bottle.placed_at)
        bottle.place, bottle.placed_at = None, -math.inf

    def stand(self, bottle: Bottle, place: Place) -> None:
        for what in self._objections(bottle, place):
            self.harm(what, place, bottle)
        bottle.place = place
        # A lane leads the bottle away, so it is never full.
        if self.layout.fixtures[place.station].role != "exit":
            self.standing[place] = bottle

    def _objections(self, bottle: Bottle, place: Place) -> list[str]:
        fixture = self.layout.fixtures[place.station]
        volumes = fixture.places[place]
        cap_suits = fixture.takes(bottle_open=bottle.open)
        rules = {
            "a bottle put on a full position": place in self.standing,
            "a bottle of the wrong size": bool(volumes) and bottle.volume not in volumes,
            "an open bottle" if bottle.open else "a closed bottle": not cap_suits,
            "the wrong matrix": bool(fixture.matrices)
            and bottle.matrix not in (None, *fixture.matrices),
            "the wrong lane": fixture.role == "exit" and bottle.lane not in (None, place.position),
        }
        return [what for what, broken in rules.items() if broken]
