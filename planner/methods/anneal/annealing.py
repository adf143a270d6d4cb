"""Anneals the arm's order, cooling the compiled walks as the time runs out."""

import time
from functools import partial

from planner.layout import NEVER
from planner.methods.anneal.kernels.compiling import compile_now
from planner.methods.anneal.kernels.records import WALK, Record
from planner.methods.anneal.kernels.walking import walk_on
from planner.methods.anneal.tables import Tables, typical_move
from planner.methods.anneal.walkers import Ramp, along, run_together, seeds
from planner.options import Goal
from planner.search import CORES, Search

# Temperatures, in lengths of a typical move. The arm's tour takes shape between WARM and COLD.
# Who comes first at a busy station costs more to change, and is settled higher up.
HOT_FOR_STATIONS, HOT_FOR_DUES, HOT_FOR_ARM, WARM, COLD = 4.0, 1.4, 0.65, 0.25, 0.06
HOT_FOR_TURNAROUND = 1.4
SECONDS_TO_MELT = 5e-6
"""Times the square of the number of moves: with less time, a hot start would not pay."""

# What a second of each costs, against a second of makespan.
FORBIDDING_WEIGHT = 50.0
LEAST_WEIGHTS = {"excess": 0.1, "lateness": 0.5}
WHILE_LATE = 80.0, 20.0
"""Until a walk has kept the due times: at first of all that are due together, at last of each."""
SQUARED_LATENESS_WEIGHT = 0.1
"""Meanwhile it spreads lateness thin, which is nearer to none than one sample that is very late."""
WAIT_WEIGHT, WAIT_WEIGHT_WITHOUT_LIMIT = 0.015, 0.001

FEW_REFITS, MANY_REFITS = 10, 100
"""Of a thousand steps. They pay where stations hold the samples up, less where the arm does."""
OVERTAKINGS = 40
"""Of a hundred refits, where samples are due: these put one sample before those ahead of it."""


def compile_kernels() -> None:
    compile_now(walk_on, WALK, 0, 1.0)


def anneal(search: Search, until: float, again: bool = False) -> None:
    """The walks melt the order. If it is a hint or their own, all but one only warm it."""
    melts = until - time.monotonic() > SECONDS_TO_MELT * len(search.order) ** 2
    hot, scale = _hot(search) if melts else WARM, typical_move(search.order)
    firsts = [WARM if core and (again or search.hinted) else hot for core in range(CORES)]
    limited = search.model.options.max_open_wait is not None and search.objective.rank is None
    wait_weight = WAIT_WEIGHT if limited else WAIT_WEIGHT_WITHOUT_LIMIT
    temperatures = [(first * scale, COLD * scale) for first in firsts]
    _walk_orders(search, until, temperatures, wait_weight, good_enough=search.cost_bound)


def polish(search: Search, until: float) -> None:
    """Too cool to change who comes first at a station, which leaves the arm's tour."""
    scale = typical_move(search.order)
    temperatures = [(WARM * scale, COLD * scale)] * CORES
    _walk_orders(search, until, temperatures, 0, good_enough=search.cost_bound)


def shorten_open_waits(search: Search, until: float) -> None:
    """So cold that no second of makespan is given up, which leaves only the waits to move."""
    weight = WAIT_WEIGHT_WITHOUT_LIMIT
    scale = typical_move(search.order) * weight
    _walk_orders(search, until, [(2 * scale, scale / 5)] * CORES, weight, good_enough=-1)


def _walk_orders(
    search: Search, until: float, temperatures: list[Ramp], wait_weight: float, good_enough: int
) -> None:
    def advance(walk: Record, temperature: Ramp, steps: int, gone: float) -> bool:
        walk_on(walk, steps, along(temperature, gone))
        _adapt_weight(walk, "excess")
        if is_late and walk["best_cost"]["lateness"][0]:
            walk["lateness_weight"] = along((WHILE_LATE[0] / due, WHILE_LATE[1]), gone)
            walk["squared_lateness_weight"] = SQUARED_LATENESS_WEIGHT / due
        elif walk is walks[0]:  # under very tight dues, a walk that always keeps them does better
            _adapt_weight(walk, "lateness")
        excess, lateness, total, *_ = walk["best_cost"][0].item()
        return bool(excess == lateness == 0 and total + ages <= good_enough)

    is_late, due = search.score.lateness[-1] > 0, sum(due < NEVER for due in search.model.due)
    tables, ages = Tables(search.model), search.model.turnarounds([0] * len(search.model.samples))
    walks = [tables.walk(search.order, search.objective, seed) for seed in seeds(search)]
    for walk in walks:
        walk["excess_weight"] = walk["lateness_weight"] = FORBIDDING_WEIGHT
        walk["wait_weight"] = wait_weight
        walk["overtakings"] = OVERTAKINGS if due else 0
        walk["refits"] = MANY_REFITS if _stations_decide(search) else FEW_REFITS
    run_together([partial(advance, *each) for each in zip(walks, temperatures, strict=True)], until)
    for walk in walks:
        search.offer(tables.best_order(walk))


def _adapt_weight(walk: Record, breach: str) -> None:
    """A walk gets about more freely if it may break a limit or a due, but must not stay there."""
    astray = walk["cost"][breach][0] > walk["best_cost"][breach][0]
    weight = walk[f"{breach}_weight"][0] * (1.4 if astray else 0.7)
    walk[f"{breach}_weight"] = min(max(weight, LEAST_WEIGHTS[breach]), FORBIDDING_WEIGHT)


def _hot(search: Search) -> float:
    if search.model.options.goal == Goal.TURNAROUND:
        return HOT_FOR_TURNAROUND if _stations_decide(search) else HOT_FOR_ARM
    if search.objective.rank is not None or search.arm_has_time_to_spare:
        return HOT_FOR_STATIONS
    return HOT_FOR_DUES if search.objective.dues else HOT_FOR_ARM


def _stations_decide(search: Search) -> bool:
    """Even if the arm went empty twice as long as loaded, it would be done before the plan is."""
    carrying = sum(hop.carry for _, hop in search.order)
    return search.objective.rank is not None or 3 * carrying < search.score.finish
