"""Runs the compiled walks on all cores, cooling them as the time runs out."""

import gc
import random
import statistics
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import numpy as np

from planner.methods.anneal.kernels.line import LINE, walk_line
from planner.methods.anneal.kernels.records import WALK, Record
from planner.methods.anneal.kernels.walking import walk_on
from planner.methods.anneal.line_tables import LineTables
from planner.methods.anneal.tables import Tables
from planner.search import CORES, Search

Kernel = Callable[[Record, int, float], None]
Cooling = tuple[float, float]
"""The first and the last temperature."""

# Temperatures, as shares of the length of a typical move.
HOT, WARM, COLD = 0.6, 0.2, 0.08
LINE_COOLING = 0.2, 0.02
"""As shares of the length of a typical task."""
SECONDS_TO_MELT = 5e-6
"""Times the square of the number of moves: with less time, a hot start would not pay."""
EXCESS_WEIGHT, LATENESS_WEIGHT = 2.0, 2.0
WAIT_WEIGHT, WAIT_WEIGHT_WITHOUT_LIMIT = 0.02, 0.001
SLICE = 0.01
"""The seconds for which a kernel runs between looks at the clock."""


def compile_kernels(with_line: bool) -> None:
    """From the cache, if they are there."""
    collecting = gc.isenabled()
    gc.disable()  # the compiler makes millions of objects, and collecting them is a fifth of its time
    try:
        walk_on(np.zeros(1, WALK), 0, 1.0)
        if with_line:
            walk_line(np.zeros(1, LINE), 0, 1.0)
    finally:
        if collecting:
            gc.enable()


def anneal(search: Search, until: float) -> None:
    """One walk melts the order. If it came as a hint, the others only warm it."""
    melts = until - time.monotonic() > SECONDS_TO_MELT * len(search.order) ** 2
    scale = _typical_move(search)
    firsts = [HOT if melts and not (core and search.hinted) else WARM for core in range(CORES)]
    limited = search.model.options.max_open_wait is not None
    wait_weight = WAIT_WEIGHT if limited else WAIT_WEIGHT_WITHOUT_LIMIT
    coolings = [(first * scale, COLD * scale) for first in firsts]
    _walk_orders(search, until, coolings, wait_weight, good_enough=search.bound)


def shorten_open_waits(search: Search, until: float) -> None:
    """So cold that no second of makespan is given up, which leaves only the waits to move."""
    weight = WAIT_WEIGHT_WITHOUT_LIMIT
    scale = _typical_move(search) * weight
    _walk_orders(search, until, [(2 * scale, scale / 5)] * CORES, weight, good_enough=-1)


def anneal_line(search: Search, until: float) -> None:
    tables = LineTables(search.model)
    scale = statistics.fmean(hop.task for _, hop in search.order if hop.next)
    cooling = LINE_COOLING[0] * scale, LINE_COOLING[1] * scale
    walks = [tables.walk(search.order, seed) for seed in _seeds(search)]

    def is_done(walk: Record) -> bool:
        return bool(walk["best_finish"][0] <= search.bound)

    _cool_together(walk_line, walks, [cooling] * CORES, until, is_done)
    for walk in walks:
        search.offer(tables.best_order(walk))


def _walk_orders(
    search: Search, until: float, coolings: list[Cooling], wait_weight: float, good_enough: int
) -> None:
    tables = Tables(search.model, search.order)
    walks = [tables.walk(search.order, search.goal, seed) for seed in _seeds(search)]
    for walk in walks:
        walk["excess_weight"], walk["lateness_weight"] = EXCESS_WEIGHT, LATENESS_WEIGHT
        walk["wait_weight"] = wait_weight

    def is_done(walk: Record) -> bool:
        excess, lateness, finish, _ = walk["best_cost"][0].item()
        return bool(excess == lateness == 0 and finish <= good_enough)

    _cool_together(walk_on, walks, coolings, until, is_done)
    for walk in walks:
        search.offer(tables.best_order(walk))


def _cool_together(
    kernel: Kernel,
    walks: list[Record],
    coolings: list[Cooling],
    until: float,
    is_done: Callable[[Record], bool],
) -> None:
    began, stop = time.monotonic(), Event()

    def cool(walk: Record, cooling: Cooling) -> None:
        (first, last), steps, now = cooling, 16, began
        while True:
            elapsed = (now - began) / max(until - began, SLICE)
            kernel(walk, steps, first * (last / first) ** elapsed)
            before, now = now, time.monotonic()
            if now >= until or stop.is_set() or is_done(walk):
                return stop.set()
            steps = steps * 2 if now - before < SLICE / 2 else max(16, steps * 3 // 4)

    with ThreadPoolExecutor(len(walks)) as threads:
        try:
            list(threads.map(cool, walks, coolings))
        finally:
            stop.set()


def _typical_move(search: Search) -> float:
    """In seconds. Where moves take no time, the tasks give the scale."""
    carry = statistics.fmean(hop.carry for _, hop in search.order)
    task = statistics.fmean(hop.task for _, hop in search.order)
    return max(carry, task / 50) if carry else max(1.0, task / 8)


def _seeds(search: Search) -> list[int]:
    """They differ from stage to stage, and from one round of a live cell to the next."""
    chance = random.Random(f"{search.model.options.seed} {search.score} {len(search.stages)}")
    return [chance.getrandbits(62) for _ in range(CORES)]
