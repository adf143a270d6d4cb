"""Gets the bottles whose wait is limited out of the cell with the least excess, by a beam search.

Greedy reservation takes them one at a time, so the first can take a place that the next needs.
"""

from collections.abc import Iterator
from typing import NamedTuple

from planner.layout import NEVER, reachable
from planner.model import Model, Order
from planner.progress import Progress
from planner.timetable import Timetable
from planner.untangling import can_finish, is_tangled

WIDTH = 30
MAX_NODES = 15_000
"""The beam narrows where it would otherwise look at more nodes than this."""


class _Node(NamedTuple):
    excess: int
    """So far, and of the waits that have begun if each were ended next."""
    promise: int
    timetable: Timetable
    progress: Progress


def least_excess(model: Model, begun: Order) -> int:
    """No order that goes on from this one has less."""
    progress = Progress(model, begun)
    return _rated(Timetable(model, begun), progress, progress.unfinished()).excess


def clear_pressed(model: Model, begun: Order) -> Order | None:
    """`begun`, and moves that finish those bottles and any that are in their way."""
    progress = Progress(model, begun)
    samples = _involved(progress)
    moves = sum(len(model.samples[sample].routes[0]) + 1 for sample in samples)
    width = min(WIDTH, MAX_NODES // max(1, moves * len(samples)))
    beam, finished = [_rated(Timetable(model, begun), progress, samples)][:width], []
    while beam:
        best: dict[object, _Node] = {}
        children = (child for node in beam for child in _children(node, samples))
        for child in sorted(children, key=lambda node: node[:2]):
            ahead = tuple(child.progress.ahead[sample] for sample in samples)
            if not any(ahead):
                finished.append(child)
            elif len(best) < width and not is_tangled(child.progress):
                best.setdefault((ahead, child.timetable.order[-1][0]), child)
        beam = list(best.values())
    orders = (node.timetable.order for node in sorted(finished, key=lambda node: node[:2]))
    return next((order for order in orders if can_finish(model, order)), None)


def _involved(progress: Progress) -> list[int]:
    inside = [sample for sample in progress.unfinished() if progress.is_pressed(sample)]
    others = {s for s in progress.unfinished() if progress.in_the_way(s)} - set(inside)
    for sample in inside:
        needed = {pool for hop in reachable(progress.ahead[sample]) for pool in hop.takes}
        blocking = {s for s in others if not needed.isdisjoint(progress.ahead[s][0].holds)}
        inside += sorted(blocking)
        others -= blocking
    return inside


def _children(node: _Node, samples: list[int]) -> Iterator[_Node]:
    for sample in samples:
        for hop in node.progress.choices(sample):
            timetable, progress = node.timetable.copy(), node.progress.copy()
            timetable.add(sample, hop)
            progress.advance(sample, hop)
            yield _rated(timetable, progress, samples)


def _rated(timetable: Timetable, progress: Progress, samples: list[int]) -> _Node:
    excess, promise = sum(seconds for _, seconds in timetable.excesses()), 0
    moved = {sample for sample, _ in timetable.order}
    for sample in samples:
        ready = timetable.ready(sample)
        if hops := progress.ahead[sample]:
            pick_up = max(ready, timetable.arrival(hops[0].source))
            limit = NEVER if sample in moved else max(hop.max_wait for hop in hops)
            excess += max(0, pick_up - ready - limit)
            promise += pick_up + min(hop.rest for hop in hops)
        else:
            promise += ready
    return _Node(excess, promise, timetable, progress)
