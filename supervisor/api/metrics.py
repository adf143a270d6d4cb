"""Figures for Prometheus. No label holds a user's text, so their number is bounded."""

from collections import Counter as Tally
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import get_args

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from supervisor.notifications.notifier import Notifier
from supervisor.service import Supervisor
from supervisor.state.alarm import AlarmKind
from supervisor.state.cell import Mode
from supervisor.state.event import Entry
from supervisor.state.sample_events import SampleEnded
from supervisor.webhooks.dispatch import Dispatch


class Metrics(Collector):
    def __init__(self, supervisor: Supervisor, dispatch: Dispatch, notifier: Notifier) -> None:
        self._supervisor = supervisor
        self._dispatch = dispatch
        self._notifier = notifier
        registry = self.registry = CollectorRegistry()
        self._events = Counter("a465_events", "Events of the cell", ["type"], registry=registry)
        self._ended = Counter("a465_samples_ended", "Samples ended", ["state"], registry=registry)
        self._requests = Counter(
            "a465_http_requests", "Requests", ["method", "route", "status"], registry=registry
        )
        self._seconds = Histogram(
            "a465_http_request_seconds",
            "Time to the start of the answer",
            ["method", "route"],
            registry=registry,
            buckets=(0.005, 0.025, 0.05, 0.1, 0.5, 2.5),
        )
        for state in ("done", "failed", "cancelled"):
            self._ended.labels(state)
        ProcessCollector(registry=registry)
        registry.register(self)
        supervisor.journal.listeners.append(self._count)

    def count_request(self, method: str, route: str, status: int, seconds: float) -> None:
        self._requests.labels(method, route, status).inc()
        self._seconds.labels(method, route).observe(seconds)

    def collect(self) -> Iterator[GaugeMetricFamily]:
        supervisor, state = self._supervisor, self._supervisor.state
        modes = {mode: mode == state.mode for mode in get_args(Mode)}
        yield _gauge("a465_cell_state", "1 for the state that it is in", "state", modes)
        samples = Tally(dict.fromkeys(("registered", "loaded", "in_progress"), 0))
        samples.update(s.state for s in state.samples.values() if not s.has_ended)
        yield _gauge("a465_samples", "Unfinished samples", "state", samples)
        alarms = Tally(dict.fromkeys(get_args(AlarmKind), 0))
        alarms.update(alarm.kind for alarm in state.alarms)
        yield _gauge("a465_alarms", "Alarms that stand", "kind", alarms)
        stations = {name: name not in state.unavailable for name in supervisor.cell.station}
        yield _gauge("a465_station_up", "1 if in service and not faulty", "station", stations)
        failures = {str(n): courier.failures for n, courier in self._dispatch.couriers.items()}
        yield _gauge("a465_webhook_failures", "Failed attempts in a row", "webhook", failures)
        failures = {str(n): out.failures for n, out in enumerate(self._notifier.outboxes, start=1)}
        yield _gauge("a465_notification_failures", "Failed attempts in a row", "address", failures)
        opened = sum(sample.is_open for sample in state.bottles.values())
        yield GaugeMetricFamily("a465_open_bottles", "Bottles without their cap", opened)
        moves = len(supervisor.agenda.legs)
        yield GaugeMetricFamily("a465_planned_moves", "Moves in the plan", moves)
        simulated = supervisor.hardware.simulated
        yield GaugeMetricFamily("a465_simulated", "1 if the hardware is simulated", simulated)
        with suppress(OSError):
            size = supervisor.database.path.stat().st_size
            yield GaugeMetricFamily("a465_database_bytes", "Size of the database", size)

    def _count(self, entry: Entry) -> None:
        self._events.labels(entry.event.name).inc()
        if isinstance(entry.event, SampleEnded):
            self._ended.labels(entry.event.state).inc()


def _gauge(name: str, meaning: str, label: str, values: Mapping[str, int]) -> GaugeMetricFamily:
    gauge = GaugeMetricFamily(name, meaning, labels=[label])
    for key, value in values.items():
        gauge.add_metric([key], value)
    return gauge
