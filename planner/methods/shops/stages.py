"""Which problems are shops, and how their time is shared among the searches that suit them."""

import statistics
import time
from collections.abc import Callable
from functools import partial
from graphlib import CycleError, TopologicalSorter

from planner.layout import NEVER
from planner.methods.anneal import annealing
from planner.methods.anneal.kernels.compiling import compile_now
from planner.methods.anneal.kernels.records import Record
from planner.methods.anneal.walkers import Ramp, along, run_together, seeds
from planner.methods.shops.beam_walk import BeamWalk
from planner.methods.shops.flow_shop import FlowShop, is_flow_shop
from planner.methods.shops.kernels.beam import BEAM, NODES, search_beam
from planner.methods.shops.kernels.line import LINE, walk_line
from planner.methods.shops.kernels.records import SHOP
from planner.methods.shops.kernels.walking import refit_samples
from planner.methods.shops.line_tables import LineTables
from planner.methods.shops.tables import ShopTables, arm_takes_time
from planner.model import Model
from planner.options import Goal
from planner.search import Improver, Search, share
from planner.untangling import ends_in_the_way

FEWEST_MOVES = 30
"""With fewer, annealing and CP-SAT find the best plan before these searches could be compiled."""
LINE_TEMPERATURES, REFIT_TEMPERATURES = (0.14, 0.02), (0.6, 0.16)
"""In lengths of a typical task."""
AFTER_A_LINE, WITH_LONGEST_WAITS = 0.25, 2.0
"""Factors on the latter. A good line should not be melted, and rigid samples are hard to move."""
BEAM_SEARCHES = 300
WORTH_GOING_ON = 0.01
"""The share that refitting must take off an annealed plan, where the arm is busy."""


def is_shop(search: Search) -> bool:
    """Only the makespan counts, and only the arm and the positions tie one sample to another.

    So any sample can be taken out of a plan, whole, and the rest is still a plan.
    """
    model = search.model
    filled = {pool for hop in model.all_hops for pool in hop.takes}
    return (
        model.options.goal == Goal.MAKESPAN
        and model.ranks == 1
        and not search.objective.frozen
        and search.is_within_limits
        and len(search.order) >= FEWEST_MOVES
        and any(hop.task for hop in model.all_hops)
        and not any(hop.open for hop in model.all_hops)
        and not any(
            hop.needs or hop.max_wait < NEVER or filled.intersection(hop.holds)
            for hops in model.first
            for hop in hops
        )
        and not ends_in_the_way(model)
        and ShopTables(model).fit
    )


def compile_kernels(search: Search) -> None:
    """Only those that this shop needs."""
    line_search, timed = _line_search(search.model), arm_takes_time(search.model)
    if line_search is search_line:
        compile_now(search_beam, BEAM)
    if line_search is anneal_line:
        compile_now(walk_line, LINE, 0, 1.0)
    if timed or line_search is not search_line:
        compile_now(refit_samples, SHOP, 0, 1.0)
    if _arm_is_busy(search):
        annealing.compile_kernels()


def improve(search: Search, until: float) -> None:
    def run(name: str, improver: Improver, fraction: float) -> None:
        if not search.is_solved:
            search.run(name, improver, share(fraction, until))

    line_search, timed = _line_search(search.model), arm_takes_time(search.model)
    if line_search is search_line and not timed:
        return run("search the line", search_line, 1)
    arm_is_busy, greedy = _arm_is_busy(search), search.order
    if line_search:
        run("search the line", line_search, 0.1 if arm_is_busy else 0.4)
    is_lined_up = search.order is not greedy and not arm_is_busy
    refitting = partial(refit, warmth=AFTER_A_LINE if is_lined_up or search.hinted else 1)
    if arm_is_busy:  # then either may be the better search, so each has a try
        run("anneal", annealing.anneal, 0.15)
        annealed = search.score.finish
        run("refit samples", refitting, 0.15)
        if search.score.finish > annealed * (1 - WORTH_GOING_ON):
            return run("anneal", annealing.anneal, 1)
    run("refit samples", refitting, 0.9 if arm_is_busy else 1)
    if arm_is_busy:
        run("anneal", annealing.polish, 1)


def search_line(search: Search, until: float) -> None:
    shop = FlowShop(search.model)
    good_enough = -1 if arm_takes_time(search.model) else search.bound - search.model.arm_free

    def advance(walk: BeamWalk, nodes: int, gone: float) -> bool:
        walk.step(min(nodes, NODES), gone)
        return walk.best_finish <= good_enough

    line = list(dict.fromkeys(sample for sample, _ in search.order))
    walks = [BeamWalk(shop.tasks, line, seed) for seed in seeds(search)]
    longest = (until - time.monotonic()) / BEAM_SEARCHES
    run_together([partial(advance, walk) for walk in walks], until - longest, longest)
    for walk in walks:
        search.offer(shop.order(walk.best_line))


def anneal_line(search: Search, until: float) -> None:
    tables = LineTables(search.model)
    if tables.fit:
        walks = [tables.walk(search.order, seed) for seed in seeds(search)]
        _cool(search, until, walk_line, walks, LINE_TEMPERATURES, _typical_task(search))
        for walk in walks:
            search.offer(tables.best_order(walk))


def refit(search: Search, until: float, warmth: float = 1) -> None:
    """Where many samples are worked on side by side, a task is more than a step can cost."""
    tables = ShopTables(search.model)
    walks = tables.walks(search.order, seeds(search))
    scale = min(_typical_task(search), 0.35 * search.score.finish / len(search.model.samples))
    scale *= warmth * (WITH_LONGEST_WAITS if search.model.is_limited else 1)
    _cool(search, until, refit_samples, walks, REFIT_TEMPERATURES, scale)
    for walk in walks:
        search.offer(tables.best_order(walk))


def _cool(
    search: Search,
    until: float,
    kernel: Callable[[Record, int, float], None],
    walks: list[Record],
    temperatures: Ramp,
    scale: float,
) -> None:
    def advance(walk: Record, steps: int, gone: float) -> bool:
        kernel(walk, steps, scale * along(temperatures, gone))
        return bool(walk["best_finish"][0] <= search.bound)

    run_together([partial(advance, walk) for walk in walks], until)


def _arm_is_busy(search: Search) -> bool:
    return arm_takes_time(search.model) and not search.arm_has_time_to_spare


def _line_search(model: Model) -> Improver | None:
    """For the order in which the samples enter, if that is most of the plan."""
    if is_flow_shop(model):
        return search_line
    return None if model.is_limited or _routes_cross(model) else anneal_line


def _routes_cross(model: Model) -> bool:
    """The stations cannot be put in a row along which all samples go one way."""
    sorter: TopologicalSorter[int] = TopologicalSorter()
    for hop in model.all_hops:
        if hop.next:
            sorter.add(hop.target, hop.source)
    try:
        sorter.prepare()
    except CycleError:
        return True
    return False


def _typical_task(search: Search) -> float:
    return statistics.fmean(hop.task for _, hop in search.order if hop.next)
