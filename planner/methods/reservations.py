"""A book of moves with fixed times, into whose gaps whole samples are fitted."""

from bisect import bisect_left
from dataclasses import dataclass, field
from typing import NamedTuple

from planner.layout import NEVER, Hop
from planner.model import Model, Order
from planner.progress import Progress
from planner.timetable import Timetable

MAX_GAPS_TRIED = 300_000
"""Once so many gaps have been tried, a sample is fitted only where the latest ones still are."""


class _Slot(NamedTuple):
    """A hop in the gap before the move numbered `gap`, and how early it can start there."""

    hop: Hop
    gap: int
    earliest: int


@dataclass(slots=True)
class _Attempt:
    first_route_only: bool
    failed: set[tuple[Hop, int, int, int]] = field(default_factory=set)


class Reservations:
    def __init__(self, model: Model, order: Order, kept: int) -> None:
        """Begins with `order`. Nothing is ever put before the first `kept` of its moves."""
        self.model = model
        self.order: Order = []
        self.progress = Progress(model)
        self._kept = min(kept, len(order))
        self._starts: list[int] = []
        self._levels = [[level] for level in model.levels]
        """Of each counter, in each gap."""
        self._ready = list(model.ready)
        self._gaps_tried = 0
        self._twin_began: dict[tuple[Hop, ...], tuple[int, int]] = {}
        for (sample, hop), start in zip(order, Timetable(model, order).starts, strict=True):
            self._book(sample, hop, len(self.order), start)

    def append(self, sample: int, hop: Hop) -> None:
        gap = len(self.order)
        self._book(sample, hop, gap, max(self._ready[sample], self._arrival(gap, hop)))

    def insert(self, sample: int) -> None:
        """Give the rest of the sample its earliest times. It must have a way out."""
        hops, ready = self.progress.ahead[sample], self._ready[sample]
        fresh = hops is self.model.first[sample] and not self.progress.in_the_way(sample)
        fresh &= not self.progress.is_pressed(sample)
        gap = self._kept
        if hops is not self.model.first[sample]:
            gap = max(gap, 1 + max(n for n, (s, _) in enumerate(self.order) if s == sample))
        if fresh and self._gaps_tried > MAX_GAPS_TRIED:
            moves = len(self.model.samples[sample].routes[0]) + 1
            gap = max(gap, len(self.order) - moves * (moves + 8))
        # Gaps only shrink, so what was too early for a sample is too early for its twin.
        twin_ready, twin_start = self._twin_began.get(hops, (NEVER, 0))
        earliest = max(ready, twin_start) if fresh and twin_ready <= ready else ready

        for pool in hops[0].holds:
            self._shift(pool, gap, 1)
        slots = self._find_slots(hops, gap, earliest)
        for pool in hops[0].holds:
            self._shift(pool, gap, -1)

        starts = _starts_within(slots)
        for booked, (slot, start) in enumerate(zip(slots, starts, strict=True)):
            self._book(sample, slot.hop, slot.gap + booked, start)
        if fresh:
            self._twin_began[hops] = ready, starts[0]

    def _find_slots(self, hops: tuple[Hop, ...], gap: int, ready: int) -> list[_Slot]:
        """By the first route if it can. A bottle that is already late goes when it can."""
        for last_ready in (ready, NEVER):
            for first_route_only in (True, False):
                if slots := self._fit(hops, gap, ready, last_ready, (), _Attempt(first_route_only)):
                    return slots
        raise AssertionError("a sample with a way out fits after the last move")

    def _fit(
        self,
        hops: tuple[Hop, ...],
        from_gap: int,
        ready: int,
        last_ready: int,
        held: tuple[int, ...],
        attempt: _Attempt,
    ) -> list[_Slot] | None:
        """The earliest slots for a bottle whose task can end from `ready` to `last_ready`."""
        levels, count = self._levels, len(self.order)
        first_gap = bisect_left(self._starts, ready, from_gap)
        if any(min(levels[pool][from_gap : first_gap + 1]) < 1 for pool in held):
            return None
        if attempt.first_route_only:
            hops = tuple(hop for hop in hops if hop.choice == hops[0].choice)
        latest = last_ready + max(hop.max_wait for hop in hops)
        for gap in range(first_gap, count + 1):
            self._gaps_tried += 1
            for pool in held:
                if levels[pool][gap] < 1:
                    return None
            begin = max(ready, self._arrival(gap, hops[0]))
            if begin > latest:
                return None
            for hop in hops:
                end = min(last_ready + hop.max_wait, self._last_start(gap, hop))
                if begin > end or not self._has_room(hop, gap):
                    continue
                slot = _Slot(hop, gap, begin)
                if not hop.next:
                    return [slot]
                if rest := self._fit_after(slot, end, held, attempt):
                    return [slot, *rest]
        return None

    def _fit_after(
        self, slot: _Slot, last_start: int, held: tuple[int, ...], attempt: _Attempt
    ) -> list[_Slot] | None:
        hop, busy = slot.hop, slot.hop.carry + slot.hop.task
        limited = any(after.max_wait < NEVER for after in hop.next)
        last_ready = min(NEVER, last_start + busy) if limited else NEVER
        key = (*slot, last_ready)
        if key in attempt.failed:
            return None
        attempt.failed.add(key)
        held = (*(pool for pool in held if pool not in hop.gives), *hop.takes)
        return self._fit(hop.next, slot.gap, slot.earliest + busy, last_ready, held, attempt)

    def _has_room(self, hop: Hop, gap: int) -> bool:
        levels = self._levels
        for pool in hop.takes:
            if (levels[pool][gap] if hop.next else min(levels[pool][gap:])) < 1:
                return False
        return all(levels[tally][gap] >= count for tally, count in hop.needs)

    def _arrival(self, gap: int, hop: Hop) -> int:
        model = self.model
        if gap == 0:
            return model.arm_free + model.empty[model.arm_at][hop.source]
        before = self.order[gap - 1][1]
        return self._starts[gap - 1] + before.carry + model.empty[before.target][hop.source]

    def _last_start(self, gap: int, hop: Hop) -> int:
        if gap == len(self.order):
            return NEVER
        after = self.order[gap][1]
        return self._starts[gap] - self.model.empty[hop.target][after.source] - hop.carry

    def _book(self, sample: int, hop: Hop, gap: int, start: int) -> None:
        self.order.insert(gap, (sample, hop))
        self._starts.insert(gap, start)
        for levels in self._levels:
            levels.insert(gap, levels[gap])
        for pool in hop.takes:
            self._shift(pool, gap + 1, -1)
        for counter in hop.gives:
            self._shift(counter, gap + 1, 1)
        self._ready[sample] = start + hop.carry + hop.task
        self.progress.advance(sample, hop)

    def _shift(self, counter: int, from_gap: int, change: int) -> None:
        levels = self._levels[counter]
        levels[from_gap:] = [level + change for level in levels[from_gap:]]


def _starts_within(slots: list[_Slot]) -> list[int]:
    """The earliest starts, put off where the wait that follows would be too long."""
    starts = [slot.earliest for slot in slots]
    for later in range(len(slots) - 1, 0, -1):
        hop = slots[later - 1].hop
        needed = starts[later] - slots[later].hop.max_wait - hop.task - hop.carry
        starts[later - 1] = max(starts[later - 1], needed)
    return starts
