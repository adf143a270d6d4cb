"""The rule that ran the cell before: whenever the arm is free, make some move that is possible."""

import random
from bisect import bisect_left

from planner.layout import Hop
from planner.methods.greedy import complete
from planner.model import Model, Order
from planner.progress import Progress
from planner.timetable import Timetable
from planner.untangling import can_finish


def legacy(model: Model) -> tuple[Order, list[int]]:
    """The moves and their starts. The rule never sends the empty arm ahead."""
    chance = random.Random(model.options.seed)
    progress = Progress(model)
    ready = list(model.ready)
    under_way = {n for n, s in enumerate(model.samples) if s.started or progress.in_the_way(n)}
    arm_at, now = model.arm_at, model.arm_free
    order: Order = []
    starts: list[int] = []
    while unfinished := progress.unfinished():
        due = [sample for sample in unfinished if ready[sample] <= now]
        chance.shuffle(due)
        due.sort(key=lambda sample: sample not in under_way)
        errand = next((e for sample in due if (e := _errand(model, progress, sample))), None)
        if errand is None:
            later = [ready[sample] for sample in unfinished if ready[sample] > now]
            if not later:
                return _rescue(model, order)
            now = min(later)
            continue
        for sample, hop in errand:
            start = max(ready[sample], now + model.empty[arm_at][hop.source])
            order.append((sample, hop))
            starts.append(start)
            progress.advance(sample, hop)
            under_way.add(sample)
            arm_at, now = hop.target, start + hop.carry
            ready[sample] = now + hop.task
    return order, starts


def _errand(model: Model, progress: Progress, sample: int) -> Order | None:
    """The sample's next move, if it is possible.

    The arm waits while a cap is taken off or put on, so the move after that must be possible too.
    """
    hop = _usual(model, progress.ahead[sample])
    errand: Order = []
    while progress.lacking(hop) is None:
        errand.append((sample, hop))
        if hop.step.cap is None:
            return errand
        progress = progress.copy()
        progress.advance(sample, hop)
        hop = _usual(model, hop.next)
    return None


def _usual(model: Model, hops: tuple[Hop, ...]) -> Hop:
    """The last route, and its fixed station."""
    route = [hop for hop in hops if hop.choice == hops[-1].choice]
    return next((h for h in route if model.layout.names[h.target] == h.step.usual), route[0])


def _rescue(model: Model, order: Order) -> tuple[Order, list[int]]:
    """Where routes cross, the rule can deadlock. Greedy then goes on from its last safe move."""
    lengths = range(1, len(order) + 1)
    safe = bisect_left(lengths, True, key=lambda length: not can_finish(model, order[:length]))
    order = complete(model, order[:safe], range(len(model.samples)), safe)
    return order, Timetable(model, order).starts
