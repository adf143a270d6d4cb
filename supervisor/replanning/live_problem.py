"""The state of the cell as a problem for the planner, taking the move under way as ended."""

import heapq
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

import planner
from supervisor.cell.config import task_at
from supervisor.cell.problem import Routes, Terms
from supervisor.cell.treatment import Task
from supervisor.replanning.holds import find_holds, resting_place
from supervisor.state.cell import CellState
from supervisor.state.sample import Sample, Spot

HORIZON = 100
"""Samples that wait outside the rack are planned for until the problem has this many."""
LONGEST_WAIT = 86_400
"""An open wait counts as no longer than this, which keeps the planner's numbers in range."""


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
        kind = self._cell.station[spot.station].kind
        doomed = sample.id in self._holds.doomed
        todo = list(sample.tasks_to_close if doomed else sample.todo)
        cap_at = sample.cap.station if sample.cap else None
        move = self._state.move
        ready = max(self._now, move.due) if move and move.sample == sample.id else sample.ready_at
        while task := task_at(todo, kind):
            if sample.work and sample.work.task == task:
                ready = max(self._now, sample.work.due)
            else:
                seconds = self._cell.task_seconds(task, sample.treatment, spot.station)
                ready = max(self._now, ready) + seconds
            todo.remove(task)
            cap_at = spot.station if task == "uncap" else None if task == "recap" else cap_at
        routes = self._routes(sample, tuple(todo), cap_at)
        if sample.ending or doomed:
            routes += self._ways_round(sample, kind, routes[0])
        return planner.Sample(
            sample.id,
            spot.station,
            self._cell.exit.name,
            routes,
            size=sample.treatment.volume,
            urgency=sample.urgency,
            # How long a closed bottle has stood does not matter.
            ready=max(-LONGEST_WAIT if cap_at else 0, self._from_now(ready)),
            cap_at=cap_at,
            started=kind != "rack",
        )

    def _routes(self, sample: Sample, tasks: tuple[Task, ...], cap_at: str | None = None) -> Routes:
        treatment = sample.treatment
        if not cap_at and not self._holds.blocked:
            return self._terms.routes(treatment, tasks)

        def is_barred(task: Task, station: str) -> bool:
            if task == "recap" and cap_at:
                return station != cap_at
            return self._holds.refusal(task, station, treatment.volume) is not None

        pairs = ((t, s.name) for t in tasks for s in self._cell.stations_for(t, treatment))
        return self._terms.routes(treatment, tasks, frozenset(p for p in pairs if is_barred(*p)))

    def _ways_round(self, sample: Sample, kind: str, direct: tuple[planner.Step, ...]) -> Routes:
        """A bottle cut short may pass through the station that it was bound for.

        The bottle on its decapper may be waiting for the very place that it takes.
        """
        other: Task = "density" if kind == "pump" else "pump"
        if kind not in ("pump", "densimeter") or other not in sample.treatment.tasks:
            return ()
        stations = self._cell.stations_for(other, sample.treatment)
        names = tuple(s.name for s in stations if s.name not in self._holds.blocked)
        return ((planner.Step(names, 0), *direct),) if names else ()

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
                self._routes(sample, sample.todo),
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
