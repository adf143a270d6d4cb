"""The cell as data: its stations, links and settings, and what it can do to a sample."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import product
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from drivers.rapl.settings import ArmSettings
from planner import Method, Options, Urgency
from supervisor.cell.stations import Decapper, Exit, Machine, Pump, Section, Shelf, Station
from supervisor.cell.treatment import Task, Treatment
from supervisor.errors import Flaw

KIND_FOR: dict[Task, str] = {
    "cool": "cooler",
    "uncap": "decapper",
    "pump": "pump",
    "density": "densimeter",
    "recap": "decapper",
}
# Every way that a treatment, whole or cut short, may take a bottle.
NEEDED_LINKS = [
    ("rack", "cooler"),
    ("rack", "decapper"),
    ("cooler", "decapper"),
    ("cooler", "exit"),
    ("decapper", "exit"),
    ("decapper", "pump"),
    ("pump", "decapper"),
    ("decapper", "densimeter"),
    ("densimeter", "decapper"),
    ("pump", "densimeter"),
    ("densimeter", "pump"),
]
LOCATION_LENGTH = 8


def task_at(todo: Sequence[Task], kind: str) -> Task | None:
    """The task that is due at a station of this kind. Pump and density come in either order."""
    due = todo[:2] if tuple(todo[:2]) == ("pump", "density") else todo[:1]
    return next((task for task in due if KIND_FOR[task] == kind), None)


class Link(Section):
    source: str = Field(alias="from")
    target: str = Field(alias="to")
    seconds: int = Field(ge=0, le=3600)
    both_ways: bool = False


class Planning(Section):
    method: Method = Method.AUTO
    urgency: Urgency = Urgency.PRIORITY
    max_open_wait: Annotated[int, Field(ge=0, le=86_400)] | Literal["none"] = 300
    seconds: float = Field(default=10, gt=0, le=120)

    @property
    def options(self) -> Options:
        limit = None if self.max_open_wait == "none" else self.max_open_wait
        return Options(self.method, urgency=self.urgency, max_open_wait=limit, seconds=self.seconds)


class Patience(Section):
    """How long the supervisor bears with a station before it raises an alarm."""

    silence_seconds: float = Field(default=60, gt=0)
    overdue_factor: float = Field(default=1.5, ge=1)
    overdue_seconds: float = Field(default=60, ge=0)


class Cell(Section):
    """A whole cell file."""

    name: str = Field(min_length=1, max_length=64)
    speed: float = Field(default=1, gt=0, le=10_000)
    simulated: bool = False
    """An emulator stands behind the wires: results are marked, and time may run faster."""
    planning: Planning = Planning()
    patience: Patience = Patience()
    arm: ArmSettings | None = None
    stations: tuple[Station, ...]
    links: tuple[Link, ...]

    @cached_property
    def station(self) -> dict[str, Station]:
        return {station.name: station for station in self.stations}

    @cached_property
    def rack(self) -> Shelf:
        return next(s for s in self.stations if isinstance(s, Shelf) and s.kind == "rack")

    @cached_property
    def exit(self) -> Exit:
        return next(s for s in self.stations if isinstance(s, Exit))

    @cached_property
    def machines(self) -> tuple[Machine, ...]:
        return tuple(s for s in self.stations if isinstance(s, Machine))

    @cached_property
    def loaded_seconds(self) -> dict[tuple[str, str], int]:
        """The time of each move that the loaded arm may make, by source and target."""
        seconds = {}
        for link in self.links:
            for source, target in product(self._named(link.source), self._named(link.target)):
                seconds[source, target] = link.seconds
                if link.both_ways:
                    seconds[target, source] = link.seconds
        return {ends: time for ends, time in seconds.items() if ends[0] != ends[1]}

    @cached_property
    def empty_seconds(self) -> dict[tuple[str, str], int]:
        """The time of the empty arm between any two stations, by the shortest chain of links."""
        seconds = {(name, name): 0 for name in self.station}
        for (a, b), time in self.loaded_seconds.items():
            seconds[a, b] = seconds[b, a] = min(time, seconds.get((a, b), time))
        for via, a, b in product(self.station, repeat=3):
            if (a, via) in seconds and (via, b) in seconds:
                chain = seconds[a, via] + seconds[via, b]
                seconds[a, b] = min(chain, seconds.get((a, b), chain))
        return seconds

    def stations_for(self, task: Task, treatment: Treatment) -> list[Station]:
        """The stations that can do this task of this treatment."""
        return [
            station
            for station in self.stations
            if station.kind == KIND_FOR[task]
            and station.positions_for(treatment.volume)
            and (not isinstance(station, Pump) or treatment.matrix in station.matrices)
        ]

    def task_seconds(self, task: Task, treatment: Treatment, station: str) -> int:
        machine = self.station[station]
        if isinstance(machine, Decapper):
            return machine.seconds
        times = {"cool": treatment.cool_s, "pump": treatment.pump_s, "density": treatment.density_s}
        return times[task]

    def flaws(self, treatment: Treatment) -> list[Flaw]:
        """Why this cell cannot carry the treatment out; empty if it can."""
        found = []

        def refuse(field: str, message: str) -> None:
            found.append(Flaw(message, field=field, value=str(getattr(treatment, field))))

        def lacks(task: Task) -> bool:
            return task in treatment.tasks and not self.stations_for(task, treatment)

        if not treatment.tasks:
            refuse("code", "the treatment has no task: give a time to cool, pump or measure")
        if not self.rack.positions_for(treatment.volume):
            refuse("bottle", f"the rack has no position for {treatment.volume} ml")
        elif lacks("cool"):
            refuse("cool_s", f"no cooler takes {treatment.volume} ml")
        elif lacks("uncap"):
            refuse("bottle", f"no decapper takes {treatment.volume} ml")
        if lacks("density"):
            refuse("density_s", "the cell has no densimeter")
        pumps = [pump.name for pump in self.stations_for("pump", treatment)]
        if not pumps and (treatment.pump_s or treatment.matrix):
            refuse("matrix", f"no pump takes this matrix; known are {', '.join(self.matrices)}")
        elif treatment.pump and treatment.matrix and f"pump{treatment.pump}" not in pumps:
            refuse("pump", f"{treatment.matrix} goes to {' or '.join(pumps)}")
        if treatment.lane > self.exit.lanes:
            refuse("lane", f"the exit has lanes 1 to {self.exit.lanes}")
        return found

    @property
    def matrices(self) -> list[str]:
        return sorted({m for s in self.stations if isinstance(s, Pump) for m in s.matrices})

    def _named(self, end: str) -> list[str]:
        return [station.name for station in self.stations if end in (station.name, station.kind)]

    @model_validator(mode="after")
    def _stations_are_distinct(self) -> Self:
        kinds = Counter(station.kind for station in self.stations)
        for kind in ("rack", "exit"):
            if kinds[kind] != 1:
                raise ValueError(f"stations: one of kind {kind!r} is needed, not {kinds[kind]}")
        locations = [s.place(n + 1).location for s in self.stations for n in range(s.size)]
        for what, names in (("name", [s.name for s in self.stations]), ("location", locations)):
            name, count = Counter(names).most_common(1)[0]
            if count > 1:
                raise ValueError(f"stations: the {what} {name!r} is given twice")
        if len(longest := max(locations, key=len)) > LOCATION_LENGTH:
            raise ValueError(
                f"stations: location {longest!r} has over {LOCATION_LENGTH} characters"
            )
        return self

    @model_validator(mode="after")
    def _links_are_whole(self) -> Self:
        for end in (end for link in self.links for end in (link.source, link.target)):
            if not self._named(end) and end not in KIND_FOR.values():
                raise ValueError(f"links: {end!r} is neither a station nor a kind of station")
        for source, target in product(self.stations, repeat=2):
            needed = (source.kind, target.kind) in NEEDED_LINKS
            if needed and (source.name, target.name) not in self.loaded_seconds:
                raise ValueError(f"links: there is none from {source.name} to {target.name}")
        return self

    @model_validator(mode="after")
    def _real_time_for_real_hardware(self) -> Self:
        if self.speed != 1 and not self.simulated:
            raise ValueError("speed: it must be 1 unless simulated = true, or cooling would be cut")
        return self
