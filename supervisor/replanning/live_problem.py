"""The state of the cell as a problem for the planner, taking the move under way as ended."""

import heapq
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime, timedelta

import planner
from drivers.clock import Clock
from planner import Goal
from supervisor.cell.course import Standing
from supervisor.cell.problem import Terms
from supervisor.cell.routes import Routes, longest_wait
from supervisor.replanning.holds import find_holds, resting_place
from supervisor.replanning.pace import Pace
from supervisor.state.cell import CellState
from supervisor.state.sample import Sample, Spot

HORIZON = 100
"""Samples that wait outside the rack are planned for until the problem has this many."""
LONGEST_WAIT = 86_400
"""A wait counts as no longer than this, which keeps the planner's numbers in range."""
FURTHEST_DATE = 30 * 86_400
"""Nor does a registration or a due time count as further from now than this."""
HEAD_START = timedelta(hours=4)
"""For a place within the horizon, one class of urgency is worth so long a wait."""


class LiveProblem:
    """Times count from `now`. Held bottles are left out, and so are the positions they take."""

    def __init__(self, terms: Terms, pace: Pace, state: CellState, clock: Clock) -> None:
        self._pace = pace
        self._terms = terms
        self._cell = terms.cell
        self._state = state
        self._holds = find_holds(terms.cell, state)
        self._now, self._date, self._speed = clock.now(), clock.wall(), clock.speed

    def problem(self, loaded_by: float | None) -> planner.Problem:
        """`loaded_by` is when free positions will be filled. Without it, nothing is loaded."""
        cell, state = self._cell, self._state
        samples = [
            self._bottle(sample, spot)
            for sample in state.bottles.values()
            if (spot := resting_place(state, sample)) and spot.station != cell.exit.name
            if sample.id not in self._holds.held and not sample.has_ended
        ]
        if loaded_by is not None:
            leaving = {sample.size for sample in samples if not sample.started}
            samples += self._unloaded(
                HORIZON - len(samples), leaving, max(0, self._from_now(loaded_by))
            )
        arm = state.move.target if state.move else state.arm_at
        return planner.Problem(
            tuple(map(self._less_held, self._terms.stations)),
            self._pace.links,
            tuple(samples),
            arm_at=arm.station if arm and arm.station in cell.station else cell.rack.name,
            arm_free=max(0, self._from_now(self._arm_free)),
        )

    @property
    def _arm_free(self) -> float:
        move = self._state.move
        if move is None:
            return self._state.arm_due
        return move.due + self._pace.move_excess(move.source.station, move.target.station)

    def _bottle(self, sample: Sample, spot: Spot) -> planner.Sample:
        """The tasks at its own station become the time at which it is ready; the rest, routes."""
        standing = sample.standing(spot.station)
        if sample.id in self._holds.doomed:
            standing = replace(standing, todo=sample.todo_if_cut)
        ready, max_wait = self._ready(sample, standing)
        standing = self._holds.on_leaving(sample, spot.station)
        routes = self._holds.routes(sample, standing)
        lead = self._lead(standing, routes, max_wait, ready)
        # How long a bottle has stood matters only if its wait has a limit.
        is_limited = standing.cap_at or max_wait is not None
        return self._planned(
            sample,
            standing,
            routes,
            ready=max(-LONGEST_WAIT if is_limited else 0, self._from_now(ready) - lead),
            max_wait=max_wait,
        )

    def _planned(
        self,
        sample: Sample,
        standing: Standing,
        routes: Routes,
        *,
        ready: int,
        max_wait: int | None = None,
        turn: int = 0,
    ) -> planner.Sample:
        due = None if sample.ending else sample.due
        return planner.Sample(
            sample.id,
            standing.station,
            self._cell.exit.name,
            self._pace.routes(routes, standing.cap_at is not None),
            size=sample.treatment.volume,
            urgency=sample.urgency,
            ready=ready,
            cap_at=standing.cap_at,
            started=standing.station != self._cell.rack.name,
            turn=turn,
            max_wait=max_wait,
            registered=min(0, self._until(sample.registered_at)),
            due=self._until(due) - self._pace.margin if due else None,
        )

    def _lead(self, standing: Standing, routes: Routes, max_wait: int | None, ready: float) -> int:
        """As `Pace.lead`, for the task that is yet to end at its own station."""
        is_open = standing.cap_at is not None
        away = is_open and standing.cap_at != standing.station
        handover = away and any(route and not route[0].cap for route in routes)
        lead = self._pace.lead(standing.station, max_wait, is_open=is_open, handover=handover)
        return min(lead, max(0, self._from_now(ready)))

    def _ready(self, sample: Sample, standing: Standing) -> tuple[float, int | None]:
        """When it can be picked up, and how long after that it must be."""
        move = self._state.move
        if move and move.sample == sample.id:
            ready, window = max(self._now, self._arm_free), None
        else:
            ready, window = sample.ready_at, sample.window
        pace, station, max_wait = self._pace, standing.station, None
        for number, (step, _) in enumerate(self._cell.course(sample.treatment).stay(standing)):
            if number or (window and window.task_ended):
                window = None
            if sample.work and not number:
                ready = max(self._now, pace.expected_end(station, sample.work, self._now))
            else:
                ready = max(self._now, ready) + pace.task(station, step.seconds)
            max_wait = pace.limit(longest_wait(step))
        if window is None:
            return ready, max_wait
        # A machine may end sooner than it was told to.
        ready = max(ready, window.since + window.least)
        longest = window.least + (pace.limit(window.longest - window.least) or 0)
        deadline = math.floor(round(window.since + longest - self._now, 3))
        return ready, max(0, deadline - self._from_now(ready))

    def _unloaded(self, most: int, leaving: set[int], ready: int) -> Iterator[planner.Sample]:
        """They are loaded in the order of the plan; with the goal makespan, class by class.

        `leaving` is the volumes for which the plan frees a rack position.
        """
        state, rack = self._state, self._cell.rack
        free = Counter(rack.volume_at.values())
        for spot, sample in state.bottles.items():
            if spot.station == rack.name and not state.is_moving(sample):
                free[sample.treatment.volume] -= 1
        waiting = (s for s in state.samples.values() if not s.at and not self._holds.obstacle(s))
        ahead: Counter[tuple[int, int]] = Counter()
        by_class = self._pace.options.goal == Goal.MAKESPAN
        nearest = heapq.nsmallest(most, waiting, key=_by_urgency if by_class else _by_claim)
        for sample in sorted(nearest, key=_by_urgency):
            volume = sample.treatment.volume
            if not free[volume] and volume not in leaving:
                continue
            more_urgent = sum(ahead[volume, urgency] for urgency in range(sample.urgency))
            ahead[volume, sample.urgency] += by_class
            turn = max(0, more_urgent + 1 - free[volume])
            standing = sample.standing(rack.name)
            routes = self._holds.routes(sample, standing)
            yield self._planned(sample, standing, routes, ready=0 if turn else ready, turn=turn)

    def _less_held(self, station: planner.Station) -> planner.Station:
        """A machine that holds a held bottle is in no route, so only shelves and holders shrink."""
        holds = self._holds
        if holds.held and station.holders:
            return replace(station, holders=station.holders - holds.holders[station.name])
        if holds.held and isinstance(sizes := station.capacity, Mapping):
            left = {size: n - holds.positions[station.name, size] for size, n in sizes.items()}
            return replace(station, capacity=left)
        return station

    def _from_now(self, time: float) -> int:
        """Rounded up, but not for the last digits of a float."""
        return math.ceil(round(time - self._now, 3))

    def _until(self, date: datetime) -> int:
        seconds = (date - self._date).total_seconds() * self._speed
        return max(-FURTHEST_DATE, min(math.floor(round(seconds, 3)), FURTHEST_DATE))


def _by_urgency(sample: Sample) -> tuple[int, int]:
    return sample.urgency, sample.number


def _by_claim(sample: Sample) -> tuple[datetime, int]:
    """So that neither a sample that is soon due nor one that has long waited stays out of sight."""
    claim = sample.registered_at + sample.urgency * HEAD_START
    return min(claim, sample.due - HEAD_START) if sample.due else claim, sample.number
