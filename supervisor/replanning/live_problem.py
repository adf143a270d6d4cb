"""The state of the cell as a problem for the planner, taking the move under way as ended."""

import heapq
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

import planner
from supervisor.cell.course import Standing
from supervisor.cell.problem import Terms
from supervisor.cell.routes import longest_wait
from supervisor.replanning.holds import find_holds, resting_place
from supervisor.state.cell import CellState
from supervisor.state.sample import Sample, Spot

HORIZON = 100
"""Samples that wait outside the rack are planned for until the problem has this many."""
LONGEST_WAIT = 86_400
"""A wait counts as no longer than this, which keeps the planner's numbers in range."""


class LiveProblem:
    """Times count from `now`. Held bottles are left out, and so are the positions they take."""

    def __init__(self, terms: Terms, state: CellState, now: float) -> None:
        self._terms = terms
        self._cell = terms.cell
        self._state = state
        self._holds = find_holds(terms.cell, state)
        self._now = now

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
            self._terms.links,
            tuple(samples),
            arm_at=arm.station if arm and arm.station in cell.station else cell.rack.name,
            arm_free=max(0, self._from_now(state.move.due if state.move else state.arm_due)),
        )

    def _bottle(self, sample: Sample, spot: Spot) -> planner.Sample:
        """The tasks at its own station become the time at which it is ready; the rest, routes."""
        standing = sample.standing(spot.station)
        if sample.id in self._holds.doomed:
            standing = replace(standing, todo=sample.todo_if_cut)
        ready, max_wait = self._ready(sample, standing)
        standing = self._holds.on_leaving(sample, spot.station)
        # How long a bottle has stood matters only if its wait has a limit.
        is_limited = standing.cap_at or max_wait is not None
        return planner.Sample(
            sample.id,
            spot.station,
            self._cell.exit.name,
            self._holds.routes(sample, standing),
            size=sample.treatment.volume,
            urgency=sample.urgency,
            ready=max(-LONGEST_WAIT if is_limited else 0, self._from_now(ready)),
            cap_at=standing.cap_at,
            started=spot.station != self._cell.rack.name,
            max_wait=max_wait,
        )

    def _ready(self, sample: Sample, standing: Standing) -> tuple[float, int | None]:
        """When it can be picked up, and how long after that it must be."""
        move = self._state.move
        if move and move.sample == sample.id:
            ready, window = max(self._now, move.due), None
        else:
            ready, window = sample.ready_at, sample.window
        max_wait = None
        for number, (step, _) in enumerate(self._cell.course(sample.treatment).stay(standing)):
            if number or (window and window.task_ended):
                window = None
            if sample.work and not number:
                ready = max(self._now, sample.work.due)
            else:
                ready = max(self._now, ready) + step.seconds
            max_wait = longest_wait(step)
        if window is None:
            return ready, max_wait
        # A machine may end sooner than it was told to.
        ready = max(ready, window.since + window.least)
        deadline = math.floor(round(window.since + window.longest - self._now, 3))
        return ready, max(0, deadline - self._from_now(ready))

    def _unloaded(self, most: int, leaving: set[int], ready: int) -> Iterator[planner.Sample]:
        """They are loaded most urgent first and, within one urgency, in the order of the plan.

        `leaving` is the volumes for which the plan frees a rack position.
        """
        state, rack = self._state, self._cell.rack
        free = Counter(rack.volume_at.values())
        for spot, sample in state.bottles.items():
            if spot.station == rack.name and not state.is_moving(sample):
                free[sample.treatment.volume] -= 1
        waiting = (s for s in state.samples.values() if not s.at and not self._holds.obstacle(s))
        ahead: Counter[tuple[int, int]] = Counter()
        for sample in heapq.nsmallest(most, waiting, key=lambda s: (s.urgency, s.number)):
            volume = sample.treatment.volume
            if not free[volume] and volume not in leaving:
                continue
            more_urgent = sum(ahead[volume, urgency] for urgency in range(sample.urgency))
            ahead[volume, sample.urgency] += 1
            turn = max(0, more_urgent + 1 - free[volume])
            yield planner.Sample(
                sample.id,
                rack.name,
                self._cell.exit.name,
                self._holds.routes(sample, sample.standing(rack.name)),
                size=volume,
                urgency=sample.urgency,
                ready=0 if turn else ready,
                turn=turn,
            )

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
