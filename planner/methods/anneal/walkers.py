"""Runs walks on all cores, in slices between which they look at the clock."""

import random
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from threading import Event

from planner.search import CORES, Search

Walker = Callable[[int, float], bool]
"""Takes some steps, given the share of the time that is gone. True if the search may stop."""
Ramp = tuple[float, float]
"""A value at the beginning and at the end."""

SLICE = 0.02
"""The most seconds for which a kernel should run between looks at the clock."""
FEWEST_STEPS = 16


def run_together(walkers: Sequence[Walker], until: float, longest: float = SLICE) -> None:
    began, stop = time.monotonic(), Event()
    length = max(until - began, 1e-3)
    longest = min(longest, length / 30)

    def run(walker: Walker) -> None:
        steps, now = FEWEST_STEPS, began
        while not walker(steps, (now - began) / length) and not stop.is_set():
            before, now = now, time.monotonic()
            if now >= until:
                break
            steps = steps * 2 if now - before < longest / 2 else max(FEWEST_STEPS, steps * 3 // 4)
        stop.set()

    with ThreadPoolExecutor(len(walkers)) as threads:
        try:
            list(threads.map(run, walkers))
        finally:
            stop.set()  # also on Ctrl-C


def along(ramp: Ramp, gone: float) -> float:
    first, last = ramp
    return float(first * (last / first) ** gone)


def seeds(search: Search) -> list[int]:
    """They differ from one call to the next, and from one round of a live cell to the next."""
    chance = random.Random(f"{search.model.options.seed} {search.score} {next(search.draws)}")
    return [chance.getrandbits(64) for _ in range(CORES)]
