"""What the cell has done lately, as bars, from the tail of the event log."""

import json
from dataclasses import dataclass, field, replace
from typing import Annotated, Any

from pydantic import Field
from sqlalchemy import Connection, select

from supervisor.cell.config import Cell
from supervisor.cell.stations import Shelf
from supervisor.cell.tasks import RECAP, UNCAP
from supervisor.store import schema
from supervisor.store.log import before_tail

MOST_EVENTS = 3000
"""A move, with its empty travel and its task, makes about five of those that count."""
MOST_SEARCHED = 30_000
EVENTS_THAT_COUNT = (
    *("arm_sent", "move_started", "move_ended", "move_resolved", "cell_stopped", "cell_started"),
    *("task_started", "task_ended", "task_failed", "task_abandoned", "treatment_cut"),
    "bottle_removed",
)


@dataclass(frozen=True, slots=True)
class StayBar:
    """A bottle at a station: worked on from `arrive` to `ready`, then waiting until `leave`."""

    sample: str
    station: str
    arrive: float
    ready: float
    leave: float
    open: Annotated[bool, Field(description="The bottle has no cap while it waits")]

    def left_at(self, time: float) -> "StayBar":
        return replace(self, ready=min(self.ready, time), leave=time)


@dataclass(frozen=True, slots=True)
class TripBar:
    """The arm on its way from one station to another."""

    sample: Annotated[str | None, Field(description="Null for empty travel")]
    source: Annotated[str | None, Field(serialization_alias="from", description="If it is known")]
    target: Annotated[str, Field(serialization_alias="to")]
    start: float
    end: float
    lane: Annotated[int | None, Field(description="Once the bottle has reached the exit")] = None


@dataclass
class Past:
    """The tail may begin anywhere, so no event counts on the ones before it."""

    cell: Cell
    stays: list[StayBar] = field(default_factory=list)
    trips: list[TripBar] = field(default_factory=list)
    under_way: dict[str, StayBar] = field(default_factory=dict)
    """The stays that have not ended, by sample."""
    at_work: set[str] = field(default_factory=set)
    """The samples whose task has not ended. Their `ready` is when it is due."""
    carrying: TripBar | None = None
    urgencies: dict[str, int] = field(default_factory=dict)
    _interrupted: TripBar | None = None
    _lane: int | None = None
    _open: set[str] = field(default_factory=set)

    def follow(self, kind: str, time: float, data: dict[str, Any]) -> None:
        sample = data.get("sample", "")
        match kind:
            case "arm_sent" if data["seconds"]:
                self._cut_empty_travel(time)
                source = self.trips[-1].target if self.trips else None
                end = time + data["seconds"]
                self.trips.append(TripBar(None, source, data["to"]["station"], time, end))
            case "move_started":
                self._cut_empty_travel(time)
                self._leave(sample, time)
                source, target = data["source"]["station"], data["target"]["station"]
                self.carrying = TripBar(sample, source, target, time, time + data["seconds"])
                self._lane = data["target"]["position"] if target == self.cell.exit.name else None
            case "move_ended":
                if self.carrying:
                    self.trips.append(replace(self.carrying, end=time, lane=self._lane))
                self.carrying = None
                self._arrive(sample, data["target"]["station"], time)
            case "cell_stopped":
                self._cut_empty_travel(time)
                if self.carrying:
                    # After a crash, the stop is only written at the next start of the process.
                    self.trips.append(replace(self.carrying, end=min(time, self.carrying.end)))
                    self._interrupted, self.carrying = self.carrying, None
            case "move_resolved" if self._interrupted and data["found"] != "gripper":
                self._resolve(sample, self._interrupted, data["found"], time)
            case "cell_started" if trip := self._interrupted:
                self.carrying = replace(trip, start=time, end=max(time, trip.end))
                self._interrupted = None
            case "task_started":
                self._begin_task(sample, data["station"], data["task"], time, data["seconds"])
            case "task_ended" | "task_failed" | "task_abandoned":
                self._end_task(sample, time)
            case "treatment_cut" if self._is_on_a_shelf(sample):
                self._end_task(sample, time)
            case "bottle_removed":
                self._leave(sample, time)

    def _cut_empty_travel(self, time: float) -> None:
        if self.trips and self.trips[-1].end > time:
            self.trips[-1] = replace(self.trips[-1], end=time)

    def _resolve(self, sample: str, trip: TripBar, found: str, time: float) -> None:
        self._interrupted = None
        if found == "source" and trip.source:
            self._arrive(sample, trip.source, time)
        elif found == "target":
            self.trips[-1] = replace(self.trips[-1], lane=self._lane)
            self._arrive(sample, trip.target, time)

    def _arrive(self, sample: str, station: str, time: float) -> None:
        if station not in (self.cell.rack.name, self.cell.exit.name):
            is_open = sample in self._open
            self.under_way[sample] = StayBar(sample, station, time, time, time, is_open)

    def _begin_task(self, sample: str, station: str, task: str, time: float, seconds: int) -> None:
        """Each attempt is a stay of its own, so that the wait before it shows as a wait."""
        stay = self.under_way.get(sample)
        if stay and time - stay.arrive >= 1:
            self._leave(sample, time)
        cap = self.cell.tasks[task].cap if task in self.cell.tasks else "any"
        if task == UNCAP or (cap == "off" and task != RECAP):
            self._open.add(sample)
        elif cap != "any":
            self._open.discard(sample)
        due = time + seconds
        self.under_way[sample] = StayBar(sample, station, time, due, due, sample in self._open)
        self.at_work.add(sample)

    def _end_task(self, sample: str, time: float) -> None:
        if sample in self.at_work:
            self.at_work.remove(sample)
            self.under_way[sample] = replace(self.under_way[sample], ready=time, leave=time)

    def _is_on_a_shelf(self, sample: str) -> bool:
        stay = self.under_way.get(sample)
        station = self.cell.station.get(stay.station) if stay else None
        return isinstance(station, Shelf)

    def _leave(self, sample: str, time: float) -> None:
        self._end_task(sample, time)
        if stay := self.under_way.pop(sample, None):
            self.stays.append(stay.left_at(time))


def read_past(connection: Connection, cell: Cell) -> Past:
    events, samples = schema.events.c, schema.samples.c
    tail = (
        select(events.type, events.time, events.data)
        .where(events.id > before_tail(connection, MOST_SEARCHED))
        .where(events.type.in_(EVENTS_THAT_COUNT))
        .order_by(events.id.desc())
        .limit(MOST_EVENTS)
    )
    past = Past(cell)
    for kind, time, data in reversed(connection.execute(tail).all()):
        past.follow(kind, time, json.loads(data))
    named = {stay.sample for stay in (*past.stays, *past.under_way.values())}
    named.update(trip.sample for trip in (*past.trips, past.carrying) if trip and trip.sample)
    urgencies = select(samples.id, samples.urgency).where(samples.id.in_(named))
    past.urgencies = {row.id: row.urgency for row in connection.execute(urgencies)}
    return past
