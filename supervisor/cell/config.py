"""The cell as data: its stations, links and settings, and what it can do to a sample."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping
from functools import cached_property, lru_cache
from itertools import count, product
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, SerializeAsAny, field_validator, model_validator

from drivers.rapl.settings import ArmSettings
from planner import Goal, Method, Options, Urgency
from supervisor.cell import released
from supervisor.cell.course import Course, Standing
from supervisor.cell.flaws import find_flaws
from supervisor.cell.lab import Lab
from supervisor.cell.routes import Barred, Routes, RouteSearch
from supervisor.cell.section import Section
from supervisor.cell.stations import Decapper, Exit, Machine, Rack, Shelf, Station
from supervisor.cell.tasks import CAP_TASKS, Task, TaskName
from supervisor.cell.treatment import Treatment
from supervisor.errors import Flaw

KINDS = {kind.role: kind for kind in (Rack, Shelf, Machine, Decapper, Exit)} | released.KINDS
LOCATION_LENGTH = 8


def _station(table: Any) -> Station:
    if isinstance(table, Station):
        return table
    kind = table.get("kind") if isinstance(table, dict) else None
    if not isinstance(kind, str) or kind not in KINDS:
        raise ValueError(f"its kind must be one of {', '.join(KINDS)}")
    return KINDS[kind].model_validate(table)


def shortest_chains(
    stations: Collection[str], links: Mapping[tuple[str, str], int]
) -> dict[tuple[str, str], int]:
    """Between any two stations that links join, in either direction."""
    seconds = {(name, name): 0 for name in stations}
    for (a, b), time in links.items():
        seconds[a, b] = seconds[b, a] = min(time, seconds.get((a, b), time))
    for via, a, b in product(stations, repeat=3):
        if (a, via) in seconds and (via, b) in seconds:
            chain = seconds[a, via] + seconds[via, b]
            seconds[a, b] = min(chain, seconds.get((a, b), chain))
    return seconds


class Link(Section):
    source: str = Field(alias="from")
    target: str = Field(alias="to")
    seconds: int = Field(ge=0, le=3600)
    both_ways: bool = False


Limit = Annotated[int, Field(ge=0, le=86_400)] | Literal["none"]
USUAL_HANDOVER = 30


class Planning(Section):
    method: Method = Method.AUTO
    urgency: Urgency = Urgency.PRIORITY
    max_open_wait: Limit = 300
    seconds: float = Field(default=10, gt=0, le=120)
    goal: Goal | None = None
    """If not given, turnaround for a running cell, and makespan where a file is planned."""
    max_handover: Limit | None = None

    @property
    def options(self) -> Options:
        limit = None if self.max_open_wait == "none" else self.max_open_wait
        handover = self.max_handover
        if handover is None:
            handover = "none" if limit is None else min(limit, USUAL_HANDOVER)
        return Options(
            self.method,
            urgency=self.urgency,
            max_open_wait=limit,
            seconds=self.seconds,
            goal=self.goal or Goal.TURNAROUND,
            max_handover=None if handover == "none" else handover,
        )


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
    lab: Lab = Lab()
    planning: Planning = Planning()
    patience: Patience = Patience()
    arm: ArmSettings | None = None
    declared_tasks: dict[TaskName, Task] = Field(default={}, alias="tasks")
    stations: tuple[SerializeAsAny[Annotated[Station, PlainValidator(_station)]], ...]
    links: tuple[Link, ...]

    @cached_property
    def tasks(self) -> dict[str, Task]:
        """Those of the file and those that need no table, each with its code."""
        offered = {task for station in self.stations for task in station.tasks}
        tasks = {name: task for name, task in released.TASKS.items() if name in offered}
        tasks |= self.declared_tasks
        taken = {task.code for task in (*released.TASKS.values(), *tasks.values())}
        free = (code for code in count(1) if code not in taken)
        return {
            name: task.model_copy(update={"code": task.code or next(free)})
            for name in dict.fromkeys((*self.declared_tasks, *tasks))
            if (task := tasks[name])
        }

    @cached_property
    def station(self) -> dict[str, Station]:
        return {station.name: station for station in self.stations}

    @cached_property
    def rack(self) -> Rack:
        return next(s for s in self.stations if isinstance(s, Rack))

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
        return shortest_chains(self.station, self.loaded_seconds)

    @cached_property
    def course(self) -> Callable[[Treatment], Course]:
        """Which step a bottle of this treatment gets at which station."""
        return lru_cache(maxsize=1024)(lambda given: Course(self.stations, self.tasks, given))

    def routes(
        self, treatment: Treatment, standing: Standing, barred: Barred = frozenset()
    ) -> Routes:
        """What a bottle that leaves its station so may still do. Empty if it has no way out."""
        return self._routes(treatment, standing, barred)

    def flaws(self, treatment: Treatment) -> list[Flaw]:
        """Why this cell cannot carry the treatment out; empty if it can."""
        return list(self._flaws(treatment))

    @property
    def matrices(self) -> list[str]:
        return sorted({matrix for machine in self.machines for matrix in machine.matrices})

    @cached_property
    def _routes(self) -> Callable[[Treatment, Standing, Barred], Routes]:
        @lru_cache(maxsize=4096)
        def search(treatment: Treatment, standing: Standing, barred: Barred) -> Routes:
            course = self.course(treatment)
            return RouteSearch(course, self.loaded_seconds, self.exit.name, barred).routes(standing)

        return search

    @cached_property
    def _flaws(self) -> Callable[[Treatment], list[Flaw]]:
        fixed = self.stations, self.loaded_seconds, self.rack, self.exit
        return lru_cache(maxsize=1024)(lambda given: find_flaws(*fixed, self.course(given)))

    def _named(self, end: str) -> list[str]:
        """`machine` and `shelf` take in the kinds that are spellings of them."""
        by_role = end not in self.station
        return [
            station.name
            for station in self.stations
            if end in (station.name, station.kind) or (by_role and end == station.role)
        ]

    @field_validator("declared_tasks", mode="before")
    @classmethod
    def _fill_in_known_tasks(cls, tables: Any) -> Any:
        if not isinstance(tables, dict):
            return tables
        if own := [name for name in CAP_TASKS if name in tables]:
            raise ValueError(f"{own[0]} is the decapper's own task, and takes no table")
        return tables | {
            name: task.model_dump() | tables[name]
            for name, task in released.TASKS.items()
            if isinstance(tables.get(name), dict)
        }

    @model_validator(mode="after")
    def _tasks_are_declared(self) -> Self:
        for station in (s for s in self.stations if not isinstance(s, Decapper)):
            for name in station.tasks:
                where = f"stations.{station.name}.tasks"
                if name in CAP_TASKS:
                    raise ValueError(f"{where}: only a station of kind 'decapper' can {name}")
                if name not in self.tasks:
                    raise ValueError(f"{where}: there is no table [tasks.{name}]")
                if isinstance(station, Shelf) and self.tasks[name].result:
                    raise ValueError(f"{where}: {name} has a result, which only a machine can give")
        owners: dict[int | str, str] = {}
        for name, task in self.tasks.items():
            for key, what in (
                (task.code, "have one code"),
                (name.casefold(), "differ by case alone"),
            ):
                if owners.setdefault(key, name) != name:
                    raise ValueError(f"tasks: {owners[key]} and {name} {what}")
        return self

    @model_validator(mode="after")
    def _stations_are_distinct(self) -> Self:
        kinds = Counter(station.kind for station in self.stations)
        for kind in ("rack", "exit"):
            if kinds[kind] != 1:
                raise ValueError(f"stations: one of kind {kind!r} is needed, not {kinds[kind]}")
        locations = [s.place(n + 1).location for s in self.stations for n in range(s.size)]
        for what, names in (("name", [s.name for s in self.stations]), ("location", locations)):
            name, times = Counter(names).most_common(1)[0]
            if times > 1:
                raise ValueError(f"stations: the {what} {name!r} is given twice")
        if len(longest := max(locations, key=len)) > LOCATION_LENGTH:
            raise ValueError(
                f"stations: location {longest!r} has over {LOCATION_LENGTH} characters"
            )
        return self

    @model_validator(mode="after")
    def _links_are_whole(self) -> Self:
        for end in (end for link in self.links for end in (link.source, link.target)):
            if not self._named(end) and end not in KINDS:
                raise ValueError(f"links: {end!r} is neither a station nor a kind of station")
        for source, target in released.missing_links(self.stations, self.loaded_seconds):
            raise ValueError(f"links: there is none from {source} to {target}")
        return self

    @model_validator(mode="after")
    def _real_time_for_real_hardware(self) -> Self:
        if self.speed != 1 and not self.simulated:
            raise ValueError("speed: it must be 1 unless simulated = true, or tasks would be cut")
        return self
