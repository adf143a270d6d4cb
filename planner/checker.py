"""Judges a plan by the rules of the cell. It shares no logic with the methods that make plans."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from planner.figures import Figures, Stay
from planner.options import FLAT_APPROACH, Timing
from planner.plan import Leg, Move, PlanError
from planner.problem import Problem, Sample, Step
from planner.validation import validate


def check(
    problem: Problem,
    moves: Sequence[Move],
    *,
    timing: Timing = Timing.TRAVEL,
    max_open_wait: int | None = None,
    strict_urgency: bool = False,
    max_handover: int | None = None,
    overruns: Collection[str] = (),
) -> Figures:
    """Replay the moves in the order given. Raises PlanError naming the first broken rule.

    The samples in `overruns` may wait for longer than their limits.
    """
    validate(problem)
    replay = _Replay(problem, moves, timing, max_open_wait, max_handover, strict_urgency, overruns)
    for number, move in enumerate(moves, 1):
        try:
            replay.make(move)
        except PlanError as rule:
            raise PlanError(
                f"move {number} (sample {move.sample}, {move.source} to {move.target} "
                f"at {move.start}): {rule}"
            ) from None
    for code, bottle in replay.bottles.items():
        _require(bottle.finished, f"sample {code} never reaches {bottle.sample.target}")
    return replay.figures()


def route_of(sample: Sample, legs: Iterable[Leg | Move]) -> int:
    """Which of the sample's routes its legs mean: the first that they follow the furthest."""
    visited = [leg.target for leg in legs if leg.sample == sample.code]

    def agreement(number: int) -> tuple[int, bool]:
        steps = _steps(sample, number)
        agreed = [station in step.stations for station, step in zip(visited, steps, strict=False)]
        return [*agreed, False].index(False), len(steps) == len(visited)

    return max(range(len(sample.routes)), key=agreement)


def _steps(sample: Sample, route: int) -> list[Step]:
    return [*sample.routes[route], Step((sample.target,), 0)]


def _require(holds: bool, rule: str) -> None:
    if not holds:
        raise PlanError(rule)


@dataclass(slots=True)
class _Bottle:
    sample: Sample
    steps: list[Step]
    """Still to do. The last one is the move to its target."""
    station: str
    arrived: int
    ready: int
    cap_at: str | None
    max_wait: int | None
    moved: bool = False

    @property
    def finished(self) -> bool:
        return not self.steps

    def is_handed_over_by(self, move: Move) -> bool:
        return self.cap_at not in (None, move.source, move.target)


class _Replay:
    def __init__(
        self,
        problem: Problem,
        moves: Sequence[Move],
        timing: Timing,
        max_open_wait: int | None,
        max_handover: int | None,
        strict_urgency: bool,
        overruns: Collection[str],
    ) -> None:
        self.flat = timing == Timing.FLAT
        self.max_open_wait, self.max_handover = max_open_wait, max_handover
        self.strict_urgency = strict_urgency
        self.overruns = set(overruns)
        self.stations = {station.name: station for station in problem.stations}
        self.links = {(link.source, link.target): link.seconds for link in problem.links}
        self.distances: dict[str, dict[str, int]] = {}
        own = defaultdict(list)
        for move in moves:
            own[move.sample].append(move)
        self.bottles = {
            s.code: _Bottle(
                s,
                _steps(s, route_of(s, own[s.code])),
                s.source,
                min(0, s.ready),
                s.ready,
                s.cap_at,
                s.max_wait,
            )
            for s in problem.samples
        }
        self.taken = Counter(self._positions(s.source, s.size) for s in problem.samples)
        self.caps = Counter(s.cap_at for s in problem.samples)
        self.departures: Counter[tuple[str, int]] = Counter()
        self.unfinished = Counter(s.urgency for s in problem.samples)
        self.arm_at = problem.arm_at or problem.stations[0].name
        self.arm_free = problem.arm_free
        self.arm_loaded = self.arm_empty = 0
        self.stays: list[Stay] = []

    def make(self, move: Move) -> None:
        _require(move.sample in self.bottles, "there is no such sample")
        bottle = self.bottles[move.sample]
        self._follows_its_treatment(move, bottle)
        self._takes_the_time_of_its_link(move)
        self._arm_has_arrived(move)
        self._task_has_ended(move, bottle)
        self._target_has_a_free_position(move, bottle)
        self._keeps_its_own_cap(move, bottle)
        self._wait_is_short(move, bottle)
        self._has_its_turn(move, bottle)
        self._more_urgent_ones_are_out(bottle)
        self._carry(move, bottle)

    def _follows_its_treatment(self, move: Move, bottle: _Bottle) -> None:
        _require(not bottle.finished, "its treatment is already over")
        _require(move.source == bottle.station, f"the bottle is at {bottle.station}")
        allowed = bottle.steps[0].stations
        _require(move.target in allowed, f"its treatment goes on at {' or '.join(allowed)}")

    def _takes_the_time_of_its_link(self, move: Move) -> None:
        ends = move.source, move.target
        _require(ends in self.links and ends[0] != ends[1], "the loaded arm has no such link")
        seconds = self.links[ends] + (FLAT_APPROACH if self.flat else 0)
        _require(move.end - move.start == seconds, f"the move takes {seconds} s")

    def _arm_has_arrived(self, move: Move) -> None:
        arrival = self.arm_free + self._empty_travel(move.source)
        _require(move.start >= arrival, f"the arm cannot be there before {arrival}")

    def _task_has_ended(self, move: Move, bottle: _Bottle) -> None:
        _require(move.start >= bottle.ready, f"its task does not end until {bottle.ready}")

    def _target_has_a_free_position(self, move: Move, bottle: _Bottle) -> None:
        size = bottle.sample.size
        capacity = self.stations[move.target].capacity
        limit = capacity.get(size, 0) if isinstance(capacity, Mapping) else capacity
        taken = self.taken[self._positions(move.target, size)]
        _require(limit is None or taken < limit, f"{move.target} has no free position")

    def _keeps_its_own_cap(self, move: Move, bottle: _Bottle) -> None:
        cap = bottle.steps[0].cap
        if cap == "off":
            holders = self.stations[move.target].holders
            _require(bottle.cap_at is None, "the bottle is already open")
            _require(
                holders is None or self.caps[move.target] < holders,
                f"{move.target} has no free cap holder",
            )
        elif cap == "on":
            _require(bottle.cap_at == move.target, f"its cap is not at {move.target}")
        elif len(bottle.steps) == 1:
            _require(bottle.cap_at is None, "the bottle would leave the cell open")

    def _wait_is_short(self, move: Move, bottle: _Bottle) -> None:
        wait = move.start - bottle.ready
        limits = {
            "the bottle": bottle.max_wait,
            "the open bottle": None if bottle.cap_at is None else self.max_open_wait,
            "between two tasks, the open bottle": (
                self.max_handover if bottle.is_handed_over_by(move) else None
            ),
        }
        for who, limit in limits.items():
            _require(
                limit is None or wait <= limit or move.sample in self.overruns,
                f"{who} waits {wait} s, above the limit of {limit} s",
            )

    def _has_its_turn(self, move: Move, bottle: _Bottle) -> None:
        turn = bottle.sample.turn
        _require(
            bottle.moved or self.departures[move.source, bottle.sample.size] >= turn,
            f"it is not its turn until {turn} of its size have left {move.source}",
        )

    def _more_urgent_ones_are_out(self, bottle: _Bottle) -> None:
        if self.strict_urgency and not (bottle.moved or bottle.sample.started):
            _require(
                min(+self.unfinished) == bottle.sample.urgency,
                "a more urgent sample is not finished",
            )

    def _carry(self, move: Move, bottle: _Bottle) -> None:
        sample, step = bottle.sample, bottle.steps.pop(0)
        times = bottle.arrived, bottle.ready, move.start
        is_open, handover = bottle.cap_at is not None, bottle.is_handed_over_by(move)
        self.stays.append(
            Stay(move.sample, move.source, *times, is_open, bottle.max_wait, handover)
        )
        self.taken[self._positions(move.source, sample.size)] -= 1
        self.taken[self._positions(move.target, sample.size)] += 1
        self.departures[move.source, sample.size] += not bottle.moved
        self.unfinished[sample.urgency] -= bottle.finished
        if step.cap:
            self.caps[move.target] += 1 if step.cap == "off" else -1
            bottle.cap_at = move.target if step.cap == "off" else None
        bottle.station, bottle.moved = move.target, True
        bottle.arrived, bottle.ready = move.end, move.end + step.seconds
        bottle.max_wait = step.max_wait
        self.arm_loaded += move.end - move.start
        self.arm_empty += self._empty_travel(move.source)
        self.arm_at, self.arm_free = move.target, move.end

    def _positions(self, station: str, size: int) -> tuple[str, int | None]:
        """Names the positions that a bottle of this size competes for."""
        return station, size if isinstance(self.stations[station].capacity, Mapping) else None

    def _empty_travel(self, station: str) -> int:
        if self.flat:
            return 0
        if self.arm_at not in self.distances:
            self.distances[self.arm_at] = self._distances_from(self.arm_at)
        _require(station in self.distances[self.arm_at], "no links lead the empty arm there")
        return self.distances[self.arm_at][station]

    def _distances_from(self, origin: str) -> dict[str, int]:
        neighbours = defaultdict(list)
        for (source, target), seconds in self.links.items():
            neighbours[source].append((target, seconds))
            neighbours[target].append((source, seconds))
        distances: dict[str, int] = {}
        reached = [(0, origin)]
        while reached:
            distance, station = heapq.heappop(reached)
            if station not in distances:
                distances[station] = distance
                for neighbour, seconds in neighbours[station]:
                    heapq.heappush(reached, (distance + seconds, neighbour))
        return distances

    def figures(self) -> Figures:
        finish: dict[int, int] = {}
        for bottle in self.bottles.values():
            urgency = bottle.sample.urgency
            finish[urgency] = max(finish.get(urgency, 0), bottle.arrived)
        ends = [(bottle.sample, bottle.arrived) for bottle in self.bottles.values()]
        waits = [stay.open_wait for stay in self.stays]
        return Figures(
            makespan=max(finish.values(), default=0),
            finish_by_urgency=dict(sorted(finish.items())),
            open_wait_total=sum(waits),
            open_wait_max=max(waits, default=0),
            arm_loaded=self.arm_loaded,
            arm_empty=self.arm_empty,
            stays=tuple(self.stays),
            handover_max=max((stay.open_wait for stay in self.stays if stay.handover), default=0),
            turnarounds={sample.code: end - sample.registered for sample, end in ends},
            lateness={s.code: end - s.due for s, end in ends if s.due is not None and end > s.due},
        )
