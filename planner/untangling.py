"""Finds some order, however slow, that gets bottles out past each other."""

from collections import Counter
from collections.abc import Iterator, Sequence

from planner.layout import Hop
from planner.model import Model, Order
from planner.problem import DeadlockError, ProblemError
from planner.progress import Progress

MAX_EFFORT = 1_000_000
"""States searched times samples in them, before the search gives up."""


def untangle(model: Model, progress: Progress) -> Order:
    """Moves that clear the cell of the bottles in the way, with other samples only if need be.

    Raises DeadlockError if there are none.
    """
    unfinished = progress.unfinished()
    in_the_way = [sample for sample in unfinished if progress.in_the_way(sample)]
    order = None
    if in_the_way and not ends_in_the_way(model):
        order = _search(model, progress, in_the_way)
    if order is None:
        order = _search(model, progress, unfinished)
    if order is None:
        raise DeadlockError(_describe(model, progress))
    return order


def can_finish(model: Model, begun: Order) -> bool:
    progress = Progress(model, begun)
    return _search(model, progress, progress.unfinished()) is not None


def is_tangled(progress: Progress) -> bool:
    """A quick test that finds most deadlocks: some bottles all wait for each other's places."""
    levels = list(progress.levels)
    waiting = [hops for hops in progress.ahead if hops and hops[0].holds]
    while waiting:
        stuck = []
        for hops in waiting:
            if any(all(levels[pool] > 0 for pool in hop.takes) for hop in hops):
                for pool in hops[0].holds:
                    levels[pool] += 1
            else:
                stuck.append(hops)
        if len(stuck) == len(waiting):
            return True
        waiting = stuck
    return False


def ends_in_the_way(model: Model) -> set[int]:
    """The pools in which finished bottles stay for good, and through which others must pass."""
    hops = {hop for own in model.hops for hop in own}
    passed = {pool for hop in hops if hop.next for pool in hop.takes}
    return {pool for hop in hops if not hop.next for pool in hop.takes} & passed


def refuse_full_targets(model: Model) -> None:
    arrivals = Counter(pool for hops in model.hops for pool in _last(hops).takes)
    for number, count in arrivals.items():
        pool = model.layout.pools[number]
        if count > pool.capacity:
            name = model.layout.names[pool.station]
            raise ProblemError(f"{count} samples end at {name}, which has room for {pool.capacity}")


def _last(hops: list[Hop]) -> Hop:
    return next(hop for hop in hops if not hop.next)


def _search(model: Model, start: Progress, samples: Sequence[int]) -> Order | None:
    """Depth first. Finishing a sample outright never does harm, so only the rest is searched."""
    risky = ends_in_the_way(model)
    seen = set()
    stack: list[Iterator[tuple[Progress, Order]]] = [iter([(start.copy(), [])])]
    while stack:
        state = next(stack[-1], None)
        if state is None:
            stack.pop()
            continue
        progress, order = state
        left = _finish_outright(progress, order, samples, risky)
        if not left:
            return order
        key = frozenset(Counter(progress.ahead[sample] for sample in left).items())
        if key not in seen:
            seen.add(key)
            if len(seen) * len(samples) > MAX_EFFORT:
                return None
            stack.append(_single_moves(progress, order, left, bool(risky)))
    return None


def _finish_outright(
    progress: Progress, order: Order, samples: Sequence[int], risky: set[int]
) -> list[int]:
    """Adds to `order` every sample that can get out alone, and returns the others."""
    while True:
        left = [sample for sample in samples if progress.ahead[sample]]
        length = len(order)
        for sample in left:
            way = progress.way_out(sample)
            if way and risky.isdisjoint(way[-1].takes):
                for hop in way:
                    progress.advance(sample, hop)
                    order.append((sample, hop))
        if len(order) == length:
            return left


def _single_moves(
    progress: Progress, order: Order, samples: list[int], try_all: bool
) -> Iterator[tuple[Progress, Order]]:
    """A bottle that is in nobody's way gains nothing by setting out, unless others wait for it."""
    awaited = {tally for s in samples for tally, _ in progress.ahead[s][0].needs}
    for sample in sorted(samples, key=lambda sample: not progress.in_the_way(sample)):
        for hop in progress.choices(sample):
            if try_all or progress.in_the_way(sample) or not awaited.isdisjoint(hop.gives):
                after = progress.copy()
                after.advance(sample, hop)
                yield after, [*order, (sample, hop)]


def _describe(model: Model, start: Progress) -> str:
    progress = start.copy()
    left = _finish_outright(progress, [], progress.unfinished(), set())
    stuck = [sample for sample in left if progress.in_the_way(sample)] or left
    causes = []
    for sample in stuck[:4]:
        hop = progress.ahead[sample][0]
        counter = progress.lacking(hop)
        cause = "" if counter is None else f" ({model.shortage(counter)})"
        causes.append(f"{model.samples[sample].code} at {model.layout.names[hop.source]}{cause}")
    return f"no order of moves was found that gets these samples out: {', '.join(causes)}"
