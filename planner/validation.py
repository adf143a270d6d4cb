"""Refuses what is malformed or oversized, before any work is spent on it."""

import math
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Mapping

from planner.options import Options
from planner.problem import Problem, ProblemError, Sample, Station

MAX_STATIONS = 200
MAX_SAMPLES = 2_000
MAX_URGENCIES = 100
MAX_ROUTES = 1_000
MAX_STEPS = 100
MAX_MOVES = 20_000
MAX_CHOICES = 200_000
MAX_SECONDS = 100_000_000


def validate(problem: Problem) -> None:
    _validate_size(problem)
    names = {station.name for station in problem.stations}
    _once("station", (station.name for station in problem.stations))
    _once("link", (f"from {link.source} to {link.target}" for link in problem.links))
    _once("sample", (sample.code for sample in problem.samples))
    for station in problem.stations:
        _validate_station(station)
    for link in problem.links:
        owner = f"the link from {link.source} to {link.target}"
        _known(owner, (link.source, link.target), names)
        _seconds(owner, link.seconds)
    for sample in problem.samples:
        _validate_sample(sample, names)
    for sample in {id(s.routes): s for s in reversed(problem.samples)}.values():
        _validate_routes(sample, names)
    _known("the arm", [] if problem.arm_at is None else [problem.arm_at], names)
    _seconds("the time at which the arm is free", problem.arm_free)


def validate_options(options: Options) -> None:
    if options.max_open_wait is not None:
        _seconds("the limit on open waits", options.max_open_wait)
    if options.max_handover is not None:
        _seconds("the limit on handovers", options.max_handover)
    if not (math.isfinite(options.seconds) and options.seconds >= 0):
        raise ProblemError("the time for planning must be a number of seconds, 0 or more")


def _validate_size(problem: Problem) -> None:
    if not problem.stations:
        raise ProblemError("the problem has no stations")
    _at_most(MAX_STATIONS, len(problem.stations), "stations")
    _at_most(MAX_SAMPLES, len(problem.samples), "samples")
    _at_most(MAX_URGENCIES, len({s.urgency for s in problem.samples}), "urgency classes")
    moves = choices = 0
    counted: dict[int, int] = {}
    for sample in problem.samples:
        steps = max(map(len, sample.routes), default=0)
        _at_most(MAX_ROUTES, len(sample.routes), "routes for one sample")
        _at_most(MAX_STEPS, steps, "steps for one sample")
        moves += steps + 1
        if id(sample.routes) not in counted:
            counted[id(sample.routes)] = _choices(sample)
        choices += counted[id(sample.routes)]
    _at_most(MAX_MOVES, moves, "moves")
    _at_most(MAX_CHOICES, choices, "moves to choose from")


def _choices(sample: Sample) -> int:
    """Routes that have done the same steps, in whatever order, share the moves that follow."""
    moves: dict[Hashable, int] = {}
    for route in sample.routes:
        done = 0
        sources: tuple[str, ...] = (sample.source,)
        for step in route:
            done += hash((step.stations, step.seconds))
            moves[done, sources, step.stations] = len(sources) * len(step.stations)
            sources = step.stations
    return sum(moves.values())


def _validate_station(station: Station) -> None:
    capacity = station.capacity
    counts = capacity.values() if isinstance(capacity, Mapping) else [capacity]
    if any(count is not None and count < 0 for count in (*counts, station.holders)):
        raise ProblemError(f"station {station.name}: a capacity cannot be negative")


def _validate_sample(sample: Sample, names: Collection[str]) -> None:
    owner = f"sample {sample.code}"
    _known(owner, (sample.source, sample.target), names)
    _known(owner, [] if sample.cap_at is None else [sample.cap_at], names)
    _seconds(owner, abs(sample.ready))
    _seconds(owner, sample.max_wait or 0)
    _seconds(owner, abs(sample.due or 0))
    if not -MAX_SECONDS <= sample.registered <= 0:
        raise ProblemError(f"{owner}: it must be registered from {-MAX_SECONDS} to 0 seconds")
    if not sample.routes:
        raise ProblemError(f"{owner} has no route")
    if not 0 <= sample.turn < MAX_SAMPLES:
        raise ProblemError(f"{owner}: its turn must be from 0 to {MAX_SAMPLES - 1}")


def _validate_routes(sample: Sample, names: Collection[str]) -> None:
    owner = f"sample {sample.code}"
    for step in {id(step): step for route in sample.routes for step in route}.values():
        if not step.stations:
            raise ProblemError(f"{owner} has a step with no station")
        _known(owner, step.stations, names)
        _seconds(owner, step.seconds)
        _seconds(owner, step.max_wait or 0)


def _at_most(limit: int, count: int, what: str) -> None:
    if count > limit:
        raise ProblemError(f"the problem is too large: {count} {what}, and the limit is {limit}")


def _once(what: str, names: Iterable[Hashable]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ProblemError(f"{what} {name} is given twice")


def _known(owner: str, stations: Iterable[str], names: Collection[str]) -> None:
    for station in stations:
        if station not in names:
            raise ProblemError(f"{owner}: there is no station {station}")


def _seconds(owner: str, seconds: int) -> None:
    if not 0 <= seconds <= MAX_SECONDS:
        raise ProblemError(f"{owner}: a time must be from 0 to {MAX_SECONDS} seconds")
