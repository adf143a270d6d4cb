"""What a simulated day came to."""

import math
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from drivers.simulated.world import World
from planner import Move, Plan
from supervisor.files.plans import Answer, turnaround_document
from supervisor.service import Supervisor
from supervisor.state.cell_events import AlarmRaised
from supervisor.state.event import Entry
from supervisor.state.move_events import MoveStarted
from supervisor.state.sample import Sample
from supervisor.state.sample_events import SampleEnded, SampleRegistered

AHEAD = 1800
"""Expected ends are judged as they stood so many seconds before the true ones."""
FORECAST_SECONDS = 90


@dataclass
class Report:
    """The moves are those that the physical model saw."""

    plan: Plan = field(default_factory=lambda: Plan(()))
    answers: list[Answer] = field(default_factory=list)
    open_waits: list[int] = field(default_factory=list)
    handover_max: int = 0
    finish_by_urgency: dict[int, int] = field(default_factory=dict)
    forecast_errors: list[int] = field(default_factory=list)
    """The true end less the expected one, of each sample that had one `AHEAD` of its end."""
    missed_windows: list[str] = field(default_factory=list)
    unfinished: list[str] = field(default_factory=list)
    damage: list[str] = field(default_factory=list)

    @property
    def figures(self) -> dict[str, Any]:
        return {
            "finish_by_urgency": dict(sorted(self.finish_by_urgency.items())),
            "open_wait_total": sum(self.open_waits),
            "open_wait_max": max(self.open_waits, default=0),
            "handover_max": self.handover_max,
            **turnaround_document(self.answers),
            "forecast_error_p90": nine_in_ten(self.forecast_errors),
            "missed_windows": self.missed_windows,
            "unfinished": self.unfinished,
            "damage": self.damage,
        }


class Recorder:
    """Fills a report in as the day goes."""

    def __init__(self, supervisor: Supervisor, report: Report, on_end: Callable[[], None]) -> None:
        self._supervisor = supervisor
        self._report = report
        self._on_end = on_end
        self._registered: dict[str, tuple[Sample, float]] = {}
        self._forecast_times: list[float] = []
        self._expected_ends: list[dict[str, float]] = []
        supervisor.journal.listeners.append(self._note)

    def _note(self, entry: Entry) -> None:
        report, samples, now = self._report, self._supervisor.state.samples, entry.stamp.time
        match entry.event:
            case SampleRegistered(sample=name):
                self._registered[name] = samples[name], now
            case MoveStarted(sample=name):
                sample = samples[name]
                report.open_waits += [round(now - sample.ready_at)] if sample.is_open else []
                report.handover_max = max(report.handover_max, round(sample.longest_handover or 0))
                self._note_forecast(now)
            case AlarmRaised(kind="window_missed", subject=name):
                report.missed_windows.append(name)
            case SampleEnded(sample=name, state=state):
                sample, registered = self._registered[name]
                late = (entry.stamp.at - sample.due).total_seconds() if sample.due else 0
                answer = Answer(name, sample.urgency, round(now - registered), max(0, round(late)))
                report.answers.append(answer)
                report.finish_by_urgency[sample.urgency] = round(now)
                report.unfinished += [name] if state != "done" else []
                before = bisect_right(self._forecast_times, now - AHEAD)
                if before and name in self._expected_ends[before - 1]:
                    report.forecast_errors.append(
                        round(now - self._expected_ends[before - 1][name])
                    )
                self._on_end()

    def _note_forecast(self, now: float) -> None:
        if self._forecast_times and now < self._forecast_times[-1] + FORECAST_SECONDS:
            return
        if forecast := self._supervisor.agenda.forecast():
            self._forecast_times.append(now)
            self._expected_ends.append(forecast.ends)


def nine_in_ten(errors: list[int]) -> int | None:
    """The size that so many stay within."""
    sizes = sorted(map(abs, errors))
    return sizes[math.ceil(0.9 * len(sizes)) - 1] if sizes else None


def moves_seen(world: World) -> tuple[Move, ...]:
    picks = [event for event in world.log if event["event"] == "pick"]
    places = [event for event in world.log if event["event"] == "place"]
    return tuple(
        Move(up["bottle"], up["station"], down["station"], round(up["time"]), round(down["time"]))
        for up, down in zip(picks, places, strict=False)
    )
