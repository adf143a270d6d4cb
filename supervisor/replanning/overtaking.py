"""Letting bottles go ahead of their turn when a task ends late or early.

The arm follows an order, so one late task would hold up every move behind it. This mends the head
of the order at once. A round then sees to the rest.
"""

import asyncio
from collections.abc import Iterator
from contextlib import suppress

import planner
from planner import Leg, Method, Plan, PlanError, Problem, ProblemError
from supervisor.errors import StoreError
from supervisor.replanning.agenda import Agenda, Forecast
from supervisor.replanning.replanner import Replanner
from supervisor.replanning.solver import Solver
from supervisor.state.event import Entry
from supervisor.state.task_events import TaskEnded
from supervisor.store.journal import Journal

REVIEW_SECONDS = 15
"""Between two looks while a task is late; at least a second of wall time."""
SOON = 60
"""Only a bottle that is ready within so many seconds is tried ahead of the others."""
NEAR = 600
"""A wait that ends later than this is left to the rounds."""
MOST_BOTTLES, MOST_MOVES = 6, 3


class Overtaking:
    def __init__(
        self, journal: Journal, agenda: Agenda, replanner: Replanner, solver: Solver
    ) -> None:
        self._journal = journal
        self._agenda = agenda
        self._replanner = replanner
        self._solver = solver
        self._pace = agenda.pace
        self._upset = False
        self._endangered: set[str] = set()
        """Those with a wait that would pass its limit, at the last look."""
        journal.listeners.append(self._notice)

    async def run(self) -> None:
        if self._agenda.options.method == Method.LEGACY:
            return
        clock = self._journal.clock
        late: set[str] = set()
        planned_around: set[str] = set()
        reviewed = float("-inf")
        while True:
            now, times = clock.now(), self._late_from()
            before, late = late, {sample for sample, time in times.items() if time <= now}
            long_late = {sample for sample, time in times.items() if time + REVIEW_SECONDS <= now}
            if long_late != planned_around:
                planned_around = long_late
                self._replanner.round_due.set()
            next_review = reviewed + max(REVIEW_SECONDS, clock.speed)
            if late != before or self._upset or (late and next_review <= now):
                self._upset, reviewed = False, now
                with suppress(StoreError):  # The journal has raised the alarm.
                    await self._review(any_late=bool(late or before))
                continue
            coming = [next_review if time <= now else time for time in times.values()]
            await self._journal.change(min(coming) - now if coming else None)

    def _late_from(self) -> dict[str, float]:
        """For each task that the plan counts on."""
        state, pace = self._journal.state, self._agenda.pace
        return {
            sample.id: pace.late_from(spot.station, sample.work)
            for spot, sample in (state.bottles.items() if state.running else ())
            if sample.work and not sample.work.timed and spot.station not in state.faulty
        }

    async def _review(self, *, any_late: bool) -> None:
        agenda = self._agenda
        limits = agenda.pace.options.max_open_wait, agenda.pace.options.max_handover
        with agenda.moves_begun() as begun:
            forecast = await asyncio.to_thread(agenda.forecast)
            if forecast is None or not (any_late or forecast.plan.overruns):
                return
            plan = None
            if any_late or any(
                s.leave < NEAR and s.excess(*limits) for s in forecast.figures.stays
            ):
                plan = await asyncio.to_thread(self._best_overtaking, forecast)
            if plan is None and agenda.options.method == Method.GREEDY:
                # It has no rounds to do this.
                with suppress(ProblemError, PlanError):
                    plan = await self._solver.instant(forecast.problem, agenda.pace.options, ())
            if plan and await self._replanner.offer(plan, begun, if_better=True) == "adopted":
                self._upset = True  # Another bottle may gain by it too.
                return
        endangered = {
            stay.sample
            for stay in forecast.figures.stays
            if stay.leave > SOON and agenda.pace.passes_limit(stay)
        }
        if endangered - self._endangered:
            self._replanner.round_due.set()
        self._endangered = endangered

    def _best_overtaking(self, forecast: Forecast) -> Plan | None:
        problem, best, options = forecast.problem, forecast.plan, self._agenda.pace.options
        for legs in _overtakings(forecast):
            if self._journal.clock.now() > forecast.origin + REVIEW_SECONDS:
                break  # Where time runs fast, the arm has moved on, and needs the interpreter.
            plan = self._agenda.timed(problem, legs)
            if plan is None or not planner.better(problem, plan, best, options):
                continue
            if best.overruns or _standing_open(problem, plan) <= _standing_open(problem, best):
                best = plan
        return None if best is forecast.plan else best

    def _notice(self, entry: Entry) -> None:
        """A wait passes its limit unforeseen if the pace changes, or tasks end off their times."""
        before, pace = self._pace, self._agenda.pace
        self._pace = pace
        self._upset |= (before.links, before.margin) != (pace.links, pace.margin)
        if isinstance(entry.event, TaskEnded) and pace.task_spread >= 1:
            sample = self._journal.state.samples[entry.event.sample]
            self._upset |= sample.is_open or sample.window is not None


def _standing_open(problem: Problem, plan: Plan) -> int:
    """How much longer the bottles that now wait open will do so, in all. Overtaking adds none."""
    next_start = {move.sample: move.start for move in reversed(plan.moves)}
    return sum(next_start[s.code] for s in problem.samples if s.cap_at and s.ready <= 0)


def _overtakings(forecast: Forecast) -> Iterator[list[Leg]]:
    """The order with the next few moves of one bottle brought forward. Not all are valid.

    They go to its head, or before the first move of a bottle that is far from ready.
    """
    legs = forecast.plan.legs
    ready = {s.code: s for s in forecast.problem.samples if s.ready <= SOON and not s.turn}
    first_wait = next((place for place, leg in enumerate(legs) if leg.sample not in ready), 0)
    for cut in dict.fromkeys((first_wait, 0)):
        head, rest = legs[:cut], legs[cut:]
        in_turn = dict.fromkeys(leg.sample for leg in rest if leg.sample in ready)
        for sample in sorted(in_turn, key=lambda code: not ready[code].cap_at)[:MOST_BOTTLES]:
            own = [place for place, leg in enumerate(rest) if leg.sample == sample]
            for count in range(1, min(len(own), MOST_MOVES) + 1):
                if (ahead := own[:count]) != list(range(count)):
                    others = (leg for place, leg in enumerate(rest) if place not in ahead)
                    yield [*head, *(rest[place] for place in ahead), *others]
