"""Announcing each sample that will be late, with the reason."""

import asyncio
import math
from contextlib import suppress
from datetime import datetime, timedelta

from planner import Stay
from supervisor.cell.config import Cell
from supervisor.errors import StoreError
from supervisor.replanning.agenda import Agenda, Forecast
from supervisor.replanning.holds import find_holds
from supervisor.replanning.published_plan import PublishedPlan
from supervisor.replanning.replanner import ROUTINE, Replanner
from supervisor.replanning.solver import INSTANT_METHODS
from supervisor.state.cell import CellState
from supervisor.state.cell_events import AlarmRaised, PlanAdopted, alarm_off
from supervisor.state.due_events import SampleInTime, SampleLate
from supervisor.state.event import Entry, Event
from supervisor.state.sample import Sample
from supervisor.state.sample_events import SampleEnded
from supervisor.store.journal import Journal

LOOK_SECONDS = 30
"""Between two looks while nothing unforeseen happens; at least a second of wall time."""
SAFELY = 120
"""An announcement is taken back once the sample is expected so many seconds before it is due."""
MOST_AT_ONCE = 50
"""In one commit, as the arm may be waiting behind it."""


class Lateness:
    def __init__(
        self,
        cell: Cell,
        journal: Journal,
        agenda: Agenda,
        replanner: Replanner,
        published_plan: PublishedPlan,
    ) -> None:
        self._cell = cell
        self._journal = journal
        self._agenda = agenda
        self._replanner = replanner
        self._published_plan = published_plan
        self._news = asyncio.Event()
        self._suspected: dict[str, float] = {}
        """Since when, by sample."""
        self._unannounced: dict[str, datetime] = {}
        self._ended_late: list[Event] = []
        journal.listeners.append(self._notice)

    async def run(self) -> None:
        clock = self._journal.clock
        while True:
            self._news.clear()
            seconds = None
            if self._ended_late or any(s.due for s in self._journal.state.samples.values()):
                await self._replanner.settled()
                with suppress(StoreError):  # The journal has raised the alarm.
                    await self._look()
                seconds = 0 if self._suspected else LOOK_SECONDS
            await clock.sleep(clock.speed)
            with suppress(TimeoutError):
                async with clock.timeout(seconds):
                    await self._news.wait()

    async def _look(self) -> None:
        forecast = self._published_plan.recent_forecast()
        outlook = _Outlook(self._cell, self._journal, self._agenda, forecast)
        watched = [s for s in outlook.state.samples.values() if s.due and not s.ending]
        self._unannounced = {s.id: s.due for s in watched if s.due and not s.announced_late}
        suspects = [s for s in watched if not s.announced_late and outlook.slack(s) < 0]
        self._suspected = {s.id: self._suspected.get(s.id, outlook.now) for s in suspects}
        late = [s for s in suspects if outlook.is_beyond_help(s) or self._has_had_a_round(s)]
        saved = [s for s in watched if s.announced_late and outlook.is_safe(s)]
        announcements = [(s, outlook.announcement(s)) for s in late[:MOST_AT_ONCE]]
        ended, self._ended_late = self._ended_late, []

        def decide(state: CellState) -> list[Event]:
            def stands(sample: Sample) -> bool:
                current = state.samples.get(sample.id)
                return current is not None and current.due == sample.due

            events = [*ended, *(e for s, events in announcements if stands(s) for e in events)]
            for sample in filter(stands, saved[:MOST_AT_ONCE]):
                events += [SampleInTime(sample.id), *alarm_off("late", sample.id)(state)]
            return events

        await self._journal.commit(decide)

    def _has_had_a_round(self, sample: Sample) -> bool:
        """The instant plan may well be late where the round that follows it is not."""
        options, clock = self._agenda.options, self._journal.clock
        if options.method in INSTANT_METHODS:
            return True
        return clock.now() - self._suspected[sample.id] > (1.2 * options.seconds + 1) * clock.speed

    def _notice(self, entry: Entry) -> None:
        match event := entry.event:
            case SampleLate(sample=sample):
                self._unannounced.pop(sample, None)
            case SampleEnded(sample=sample, state="done"):
                due = self._unannounced.pop(sample, None)
                if due and entry.stamp.at > due:
                    message = f"{sample} has ended just after it was due"
                    self._ended_late.append(AlarmRaised("late", sample, message))
        if isinstance(event, PlanAdopted) or not isinstance(event, ROUTINE):
            self._news.set()


class _Outlook:
    """The due times at one moment. Durations are in cell time."""

    def __init__(
        self, cell: Cell, journal: Journal, agenda: Agenda, forecast: Forecast | None
    ) -> None:
        self.state = journal.state
        self.now = journal.clock.now()
        self._wall, self._speed = journal.clock.wall(), journal.clock.speed
        self._holds = find_holds(cell, self.state)
        self._machines = {machine.name for machine in cell.machines}
        self._pace = agenda.pace
        self._forecast = forecast
        self._ends = forecast.ends if forecast else {}

    def slack(self, sample: Sample) -> float:
        """From its expected end to its due time. Outside the plan, from its earliest end."""
        end = self._ends.get(sample.id)
        return self._left(sample) - (self._least(sample) if end is None else end - self.now)

    def is_safe(self, sample: Sample) -> bool:
        return sample.id in self._ends and self.slack(sample) >= SAFELY

    def is_beyond_help(self, sample: Sample) -> bool:
        return self._least(sample) > self._left(sample)

    def announcement(self, sample: Sample) -> list[Event]:
        assert sample.due
        reason, end = self._reason(sample), self._ends.get(sample.id)
        if end is None:
            expected, message = None, f"{sample.id} cannot end in time: {reason}"
        else:
            expected = self._wall + timedelta(seconds=(end - self.now) / self._speed)
            minutes = math.ceil(-self.slack(sample) / 60)
            message = f"{sample.id} is expected {minutes} min after it is due: {reason}"
        late = SampleLate(sample.id, sample.due, expected, reason)
        return [late, AlarmRaised("late", sample.id, message)]

    def _reason(self, sample: Sample) -> str:
        assert sample.due
        holds, spot, work = self._holds, sample.at, sample.work
        whole = sum(step.seconds for step in sample.treatment.all_steps)
        if whole > (sample.due - sample.registered_at).total_seconds() * self._speed:
            return "its treatment takes longer than it was given"
        if hold := holds.held.get(sample.id) if spot else holds.obstacle(sample):
            return hold
        if spot and work and self._pace.late_from(spot.station, work) <= self.now:
            return f"{spot.station} is taking longer than usual"
        paused = None if self.state.running else "the cell is paused"
        # A sample that is late from the start would be so in a running cell too.
        if paused and (self._wall - sample.registered_at).total_seconds() * self._speed > SAFELY:
            return paused
        if queue := self._queue(sample):
            return queue
        if not spot and sample.id not in self._ends:
            return "it is not in the rack yet"
        return "too little time is left for its remaining steps"

    def _queue(self, sample: Sample) -> str | None:
        """If it would be in time with no waits: the machine on its way that is busiest."""
        stays = self._forecast.figures.stays if self._forecast else ()
        own = [stay for stay in stays if stay.sample == sample.id]
        waits = sum(stay.leave - max(0, stay.ready) for stay in own)
        if not own or waits + self.slack(sample) < 0:
            return None

        def busy_before(mine: Stay) -> int:
            there = (s for s in stays if s.station == mine.station and s.leave <= mine.arrive)
            return sum(s.leave - max(0, s.arrive) for s in there if s.sample != sample.id)

        at_machines = (stay for stay in own if stay.station in self._machines)
        busy, station = max(((busy_before(s), s.station) for s in at_machines), default=(0, ""))
        if 2 * busy < waits:
            return "other samples go before it"
        return f"it has to wait for {station}, which other samples need too"

    def _left(self, sample: Sample) -> float:
        assert sample.due
        return (sample.due - self._wall).total_seconds() * self._speed

    def _least(self, sample: Sample) -> float:
        """Its steps alone, without the one that may be under way."""
        steps = sorted(sample.todo, key=lambda s: not sample.work or s.task != sample.work.task)
        if sample.work and steps and steps[0].task == sample.work.task:
            return max(0, sample.work.due - self.now) + sum(s.seconds for s in steps[1:])
        return sum(step.seconds for step in steps)
