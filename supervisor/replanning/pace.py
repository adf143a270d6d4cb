"""The times and limits to plan with: the cell file's, corrected by what has been measured."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from statistics import fmean

from planner import Link, Options, Stay, Step
from supervisor.cell.config import Cell, shortest_chains
from supervisor.cell.routes import Route, Routes
from supervisor.replanning.measured_times import FEWEST, MeasuredTimes, spread, usual
from supervisor.state.sample import Work

HICCUP_SECONDS = 0.5
"""In wall time: how long the computer may be busy elsewhere. It counts where time runs fast."""
MOVES_IN_A_WAIT = 16
"""About so many trips of the arm fit in a long wait, and their errors add up at random."""
UNKNOWN_SPREAD = 0.1
"""The share of its time that a task may overrun at a station that has seldom been measured."""
TOLERANCE = 10
"""No task is late until it is so many seconds past its usual end."""
LEAST_DELAY, LONGEST_DELAY = 180, 600
"""How much longer a late task is taken to last. With less, the arm would bet on it and wait."""


class Pace:
    """Made anew as measurements come in.

    Plans use the usual times, so that expected ends are right on average. The spread is taken off
    the limits on waits instead, so that those hold when a time is not the usual one.
    """

    def __init__(self, cell: Cell, options: Options, times: MeasuredTimes, speed: float) -> None:
        self.count = times.count
        self._asked = options
        self._configured = cell.loaded_seconds
        self.moves = _usual_moves(cell, times)
        """From pick-up to put-down, by source and target."""
        self._ratios, self._tasks = _usual_tasks(times)
        gaps = _gaps(cell, times, self.moves)
        # The planner's empty arm follows the links, so a move and its approach each take half.
        share = usual(gaps, 0) / 2
        self.links = tuple(
            Link(*ends, max(0, round(seconds + share))) for ends, seconds in self.moves.items()
        )
        off = [
            (job.station, took - self.task(job.station, job.seconds))
            for job, took in times.all_jobs
        ]
        self.task_spread = spread(seconds for _, seconds in off)
        self._machines = {machine.name for machine in cell.machines}
        self._spreads = {
            name: spread(own)
            for name in self._machines
            if len(own := [seconds for station, seconds in off if station == name]) >= 2 * FEWEST
        }
        self.move_spread = spread(took - self.moves[ends] for ends, took in times.all_moves)
        self._hiccup = HICCUP_SECONDS * speed
        # A wait grows if its own task ends early, and if one that the arm waits for ends late.
        of_the_arm = math.sqrt(MOVES_IN_A_WAIT) * self.move_spread
        self.margin = _in_fives(2 * self.task_spread + of_the_arm + self._hiccup)
        self.options = replace(
            options,
            max_open_wait=self.limit(options.max_open_wait),
            max_handover=self.limit(options.max_handover),
        )
        self.routes = lru_cache(maxsize=4096)(self._routes)

    def task(self, station: str, seconds: int) -> int:
        """What a station usually takes when it is told so many seconds. A shelf takes just that."""
        return round(self._tasks.get((station, seconds), seconds * self._ratios.get(station, 1)))

    def move_excess(self, source: str, target: str) -> int:
        """What the move usually takes beyond the cell file's figure."""
        ends = source, target
        return self.moves[ends] - self._configured[ends] if ends in self.moves else 0

    def usual_end(self, station: str, work: Work) -> float:
        return work.due - work.seconds + self.task(station, work.seconds)

    def late_from(self, station: str, work: Work) -> float:
        """When a task has taken longer than its spread explains."""
        if work.timed:
            return math.inf
        known = self._spreads.get(station)
        scatter = UNKNOWN_SPREAD * work.seconds if known is None else 1.5 * known
        return self.usual_end(station, work) + max(TOLERANCE, scatter, self._hiccup)

    def expected_end(self, station: str, work: Work, now: float) -> float:
        """The longer a task is late, the longer it is likely to take yet."""
        end = self.usual_end(station, work)
        if now < self.late_from(station, work):
            return end
        return now + min(max(LEAST_DELAY, 2 * (now - end)), LONGEST_DELAY)

    def limit(self, seconds: int | None) -> int | None:
        """A limit on a wait, less the margin. That takes two thirds of it at most."""
        return None if seconds is None else seconds - min(self.margin, _room(seconds))

    def passes_limit(self, stay: Stay) -> bool:
        """A limit itself, as opposed to its margin."""
        if stay.max_wait is not None:
            stay = replace(stay, max_wait=stay.max_wait + min(self.margin, 2 * stay.max_wait))
        return bool(stay.excess(self._asked.max_open_wait, self._asked.max_handover))

    def lead(self, station: str, max_wait: int | None, *, is_open: bool, handover: bool) -> int:
        """How much sooner than usual the arm is to be ready for the end of a machine's task.

        It is the part of the margin that a short limit has no room for. The task is awaited all
        the same.
        """
        asked = self._asked
        limits = (
            max_wait,
            asked.max_open_wait if is_open else None,
            asked.max_handover if handover else None,
        )
        limit = min((limit for limit in limits if limit is not None), default=None)
        if limit is None or station not in self._machines:
            return 0
        own = self._spreads.get(station, self.task_spread)
        return max(0, _in_fives(own + self.task_spread) - _room(limit))

    def _routes(self, routes: Routes, is_open: bool) -> Routes:
        return tuple(tuple(self._steps(route, is_open)) for route in routes)

    def _steps(self, route: Route, is_open: bool) -> Iterator[Step]:
        for step, following in zip(route, (*route[1:], None), strict=False):
            is_open = step.cap == "off" if step.cap else is_open
            seconds = round(fmean(self.task(name, step.seconds) for name in step.stations))
            max_wait = step.max_wait
            if max_wait is not None:
                # A window counts from the put-down, however long the task takes.
                seconds = max(seconds, step.seconds)
                max_wait = max(0, max_wait - (seconds - step.seconds))
            handover = is_open and not step.cap and following is not None and not following.cap
            lead = min(
                self.lead(name, max_wait, is_open=is_open, handover=handover)
                for name in step.stations
            )
            seconds -= min(lead, seconds // 2)
            yield replace(step, seconds=seconds, max_wait=self.limit(max_wait))


def _usual_moves(cell: Cell, times: MeasuredTimes) -> dict[tuple[str, str], int]:
    """A link that has seldom been used is taken to be off by as much as all the others."""
    configured = cell.loaded_seconds
    excess = usual([took - configured[ends] for ends, took in times.all_moves], 0)
    return {
        ends: max(0, round(usual(times.moves.get(ends, ()), seconds + excess)))
        for ends, seconds in configured.items()
    }


def _usual_tasks(times: MeasuredTimes) -> tuple[dict[str, float], dict[tuple[str, int], float]]:
    """Each machine's share of the time that it is told, and what it takes for each such time."""
    shares: dict[str, list[float]] = defaultdict(list)
    taken: dict[tuple[str, int], list[float]] = defaultdict(list)
    for job, measured in times.jobs.items():
        shares[job.station] += [took / job.seconds for took in measured if job.seconds]
        taken[job.station, job.seconds] += measured
    ratios = {station: usual(own, 1) for station, own in shares.items()}
    return ratios, {key: usual(own, key[1] * ratios[key[0]]) for key, own in taken.items()}


def _gaps(cell: Cell, times: MeasuredTimes, moves: dict[tuple[str, str], int]) -> list[float]:
    """What each approach took beyond the shortest chain of these moves."""
    chains = shortest_chains(cell.station, moves) if times.approaches else {}
    return [took - chains[ends] for ends, took in times.approaches]


def _room(limit: int) -> int:
    return 2 * limit // 3


def _in_fives(seconds: float) -> int:
    """In steps, as the planner lays the cell out anew for each change of a limit."""
    return 5 * math.ceil(math.floor(seconds) / 5)
