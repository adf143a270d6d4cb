"""Greedy reservation: each sample in turn gets its earliest times among those already given."""

import random
from collections.abc import Callable, Iterable, Sequence

from planner.layout import NEVER
from planner.methods.reservations import Reservations
from planner.model import Model, Order
from planner.options import GreedyOrder
from planner.progress import Progress
from planner.untangling import ends_in_the_way, untangle


def line_up(model: Model, order: GreedyOrder) -> list[int]:
    """The samples in one of the six orders."""
    chance = random.Random(model.options.seed)

    def seconds(sample: int) -> int:
        return sum(step.seconds for step in model.samples[sample].routes[0])

    def stations(sample: int) -> int:
        return len(model.samples[sample].routes[0])

    keys: dict[GreedyOrder, Callable[[int], float]] = {
        GreedyOrder.GIVEN: lambda sample: sample,
        GreedyOrder.RANDOM: lambda sample: chance.random(),
        GreedyOrder.SHORTEST: seconds,
        GreedyOrder.LONGEST: lambda sample: -seconds(sample),
        GreedyOrder.MOST_STATIONS: lambda sample: -stations(sample),
        GreedyOrder.FEWEST_STATIONS: stations,
    }
    return sorted(range(len(model.samples)), key=keys[order])


def lines_for_turnaround(model: Model) -> list[list[int]]:
    """The most weight for the least time first. Where samples are due, also the soonest first."""

    def seconds_for_weight(sample: int) -> float:
        return min(hop.rest for hop in model.first[sample]) / model.weights.samples[sample]

    def last_start(sample: int) -> int:
        due = model.due[sample]
        return due - min(hop.rest for hop in model.first[sample]) if due < NEVER else NEVER

    quickest = sorted(range(len(model.samples)), key=seconds_for_weight)
    if min(model.due) == NEVER:
        return [quickest]
    first_due = sorted(quickest, key=model.due.__getitem__)
    return [quickest, first_due, sorted(quickest, key=last_start)]


def by_class(model: Model, line: Iterable[int]) -> list[int]:
    return sorted(line, key=model.rank.__getitem__)


def complete(model: Model, begun: Order, line: Sequence[int], kept: int = 0) -> Order:
    """Fit in what `begun` leaves undone, after its first `kept` moves.

    Bottles that are open or whose wait is limited go first, then the others in the order of `line`.
    """
    if ends_in_the_way(model):
        return begun + untangle(model, Progress(model, begun))
    book = Reservations(model, begun, kept)
    progress = book.progress
    waiting = list(line)
    while waiting := [sample for sample in waiting if progress.ahead[sample]]:
        pressed = sorted(filter(progress.is_pressed, waiting), key=model.ready.__getitem__)
        sample = _next_to_go(progress, pressed or waiting)
        if sample is None:
            book.append(*untangle(model, progress)[0])
        else:
            book.insert(sample)
    return book.order


def _next_to_go(progress: Progress, waiting: list[int]) -> int | None:
    """The first that has a way out, unless the head of the line is waiting for another's move."""
    lacking = progress.lacking(progress.ahead[waiting[0]][0])
    helpful = [s for s in waiting if lacking in progress.ahead[s][0].gives]
    return next((s for s in (waiting[0], *helpful, *waiting) if progress.way_out(s)), None)
