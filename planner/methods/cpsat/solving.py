"""Solves the whole constraint model where it is small, and windows of it where it is large."""

import math
import random
import time

from ortools.sat.python import cp_model

from planner.methods.cpsat import constraints
from planner.methods.cpsat.variables import Variables
from planner.model import Order
from planner.search import CORES, Search
from planner.timeline import Timeline

MAX_WHOLE = 80
"""The most moves for which the whole model is worth trying."""
FIRST_WINDOW, SMALLEST_WINDOW = 14, 6
WINDOW_SECONDS = 0.4
SECONDS_TO_STATE_A_MOVE = 4e-4


def cpsat(search: Search, until: float) -> None:
    if len(search.order) <= MAX_WHOLE:
        solve_whole(search, until)
    else:
        solve_windows(search, until)


def solve_whole(search: Search, until: float, hinted: bool = True) -> None:
    bound = _solve(search, range(search.goal.frozen, len(search.order)), until, hinted)
    search.prove(bound)


def solve_windows(search: Search, until: float) -> None:
    """The window grows while CP-SAT gets to the bottom of it, and shrinks when it does not."""
    chance, width = random.Random(search.model.options.seed), FIRST_WINDOW
    stating = SECONDS_TO_STATE_A_MOVE * len(search.order)
    while not search.is_solved and (now := time.monotonic()) + stating < until:
        count, frozen = len(search.order), search.goal.frozen
        begin = chance.randint(frozen, max(frozen, count - width))
        window = range(begin, min(count, begin + width))
        bound = _solve(search, window, min(until, now + stating + WINDOW_SECONDS), hinted=True)
        width = width + 1 if bound >= search.score.finish else max(SMALLEST_WINDOW, width - 2)


def _solve(search: Search, window: range, until: float, hinted: bool) -> int:
    """Offers the search the best order found. Returns a bound for orders within the window."""
    timeline = Timeline(search.model, search.order)
    v = _state(search, timeline, window)
    if hinted:
        _hint(v, timeline)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(0.0, until - time.monotonic())
    solver.parameters.num_workers = CORES
    solver.parameters.random_seed = search.model.options.seed % 2**31
    solver.parameters.catch_sigint_signal = False
    if solver.solve(v.cp) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return 0
    search.offer(_order(v, solver))
    return math.ceil(solver.best_objective_bound - 1e-6)


def _state(search: Search, timeline: Timeline, window: range) -> Variables:
    """The model, in which the present order is a solution."""
    model, goal, finishes = search.model, search.goal, timeline.finishes()
    # While one class is hurried, the others may have to end later than they do now.
    v = Variables(model, search.order, window, max(finishes) * (1 if goal.rank is None else 2))
    longest = dict(sorted(timeline.open_waits()))
    constraints.follow_one_route(v)
    constraints.wait_for_tasks(v)
    constraints.limit_open_waits(v, {sample: longest[sample] for sample in timeline.overruns()})
    constraints.share_the_arm(v)
    constraints.share_positions_and_holders(v)
    constraints.wait_for_tallies(v)
    constraints.keep_twins_in_line(v)

    finish = v.cp.new_int_var(min(search.bound, search.score.finish), search.score.finish, "")
    for visit in v.visits:
        rank, end = model.rank[visit.sample], visit.start + visit.hop.rest * v.ticks
        if goal.counts(rank):
            v.cp.add(end < (finish + 1) * v.ticks).only_enforce_if(visit.made)
        if rank < len(goal.dues) and not visit.next:
            due = max(goal.dues[rank], finishes[rank])
            v.cp.add(end < (due + 1) * v.ticks).only_enforce_if(visit.made)
    v.cp.minimize(finish)
    return v


def _hint(v: Variables, timeline: Timeline) -> None:
    """Starts and routes: everything else follows from them."""
    current = set(v.current)
    for move, (visit, start) in enumerate(zip(v.current, timeline.starts, strict=True)):
        v.cp.add_hint(visit.start, start * v.ticks + (move if v.ticks > 1 else 0))
    for visit in v.free:
        if visit.made is not v.always:
            v.cp.add_hint(visit.made, visit in current)


def _order(v: Variables, solver: cp_model.CpSolver) -> Order:
    made = [visit for visit in v.visits if solver.value(visit.made)]
    made.sort(key=lambda visit: solver.value(visit.start))
    return [(visit.sample, visit.hop) for visit in made]
