"""What moves and tasks have lately taken. It follows from the event log, so nothing is stored."""

import math
from collections import defaultdict, deque
from collections.abc import Collection, Iterable
from functools import partial
from statistics import median
from typing import NamedTuple

from sqlalchemy import Connection

from supervisor.cell.config import Cell
from supervisor.state.cell_events import CellPaused, CellStarted, CellStopped
from supervisor.state.event import Entry
from supervisor.state.move_events import MoveEnded, MoveStarted
from supervisor.state.task_events import TaskEnded, TaskStarted
from supervisor.store.recent_events import recent_entries

OWN, POOLED = 15, 60
"""How many of the latest are kept: for each link or task, and of all together."""
FEWEST = 3
"""Fewer measurements than this change no figure."""
BREAKS = (CellStarted, CellPaused, CellStopped)
"""What is under way at one of these is not measured."""

Ends = tuple[str, str]


class Job(NamedTuple):
    station: str
    task: str
    seconds: int
    """As the station was told."""


class MeasuredTimes:
    def __init__(self, cell: Cell) -> None:
        self.count = 0
        """Of all the measurements so far."""
        self.moves: dict[Ends, deque[float]] = defaultdict(partial(deque, maxlen=OWN))
        self.jobs: dict[Job, deque[float]] = defaultdict(partial(deque, maxlen=OWN))
        self.all_moves: deque[tuple[Ends, float]] = deque(maxlen=POOLED)
        self.all_jobs: deque[tuple[Job, float]] = deque(maxlen=POOLED)
        self.approaches: deque[tuple[Ends, float]] = deque(maxlen=POOLED)
        """From one bottle put down to the next picked up, where the arm waited for nothing."""
        self._cell = cell
        self._machines = {machine.name for machine in cell.machines}
        self._picked_up: float | None = None
        self._arm_at: str | None = None
        self._idle_since: dict[str, float] = {}
        self._working: dict[str, tuple[Job, float]] = {}

    @classmethod
    def read(cls, connection: Connection, cell: Cell) -> "MeasuredTimes":
        times = cls(cell)
        kinds = (MoveStarted, MoveEnded, TaskStarted, TaskEnded, *BREAKS)
        for entry in recent_entries(connection, kinds):
            times.follow(entry)
        times._forget_what_is_under_way()
        return times

    def follow(self, entry: Entry) -> None:
        """A task counts from its bottle's arrival, so the time that it takes to start is in it."""
        now = entry.stamp.time
        match entry.event:
            case MoveStarted(source=source, approach=approach):
                self._picked_up = now
                ends = (self._arm_at or "", source.station)
                if approach is not None and ends in self._cell.empty_seconds:
                    self.approaches.append((ends, approach))
            case MoveEnded(source=source, target=target):
                ends = (source.station, target.station)
                if self._picked_up is not None and ends in self._cell.loaded_seconds:
                    self.moves[ends].append(now - self._picked_up)
                    self.all_moves.append((ends, now - self._picked_up))
                    self.count += 1
                self._picked_up, self._arm_at = None, target.station
                self._idle_since[target.station] = now
            case TaskStarted(station=station, task=task, seconds=seconds):
                self._working.pop(station, None)
                since = self._idle_since.pop(station, None)  # None if it is tried again.
                if since is not None and station in self._machines:
                    self._working[station] = Job(station, task, seconds), since
            case TaskEnded(station=station, unheard=unheard, vouched=vouched):
                if unheard or vouched:
                    self._working.pop(station, None)  # Nobody knows when it ended.
                if station in self._working:
                    job, since = self._working.pop(station)
                    self.jobs[job].append(now - since)
                    self.all_jobs.append((job, now - since))
                    self.count += 1
                self._idle_since[station] = now
            case event if isinstance(event, BREAKS):
                self._forget_what_is_under_way()

    def _forget_what_is_under_way(self) -> None:
        self._picked_up = self._arm_at = None
        self._idle_since.clear()
        self._working.clear()


def usual(measured: Collection[float], expected: float) -> float:
    """The median, once it can be told from what was expected; until then, that.

    It can when `expected` lies outside the median's 95% interval, which is taken from the ranks
    alone. So neither a stray measurement nor plain scatter moves a figure that is right.
    """
    if len(measured) < FEWEST:
        return expected
    ranked, count = sorted(measured), len(measured)
    outer = max(0, math.floor((count - 1.96 * math.sqrt(count)) / 2))
    return expected if ranked[outer] <= expected <= ranked[-1 - outer] else median(ranked)


def spread(deviations: Iterable[float]) -> float:
    """The size that nine in ten stay within. The largest never counts: it may be a fault."""
    sizes = sorted(map(abs, deviations))
    return sizes[int(0.9 * (len(sizes) - 1))] if len(sizes) >= FEWEST else 0.0
