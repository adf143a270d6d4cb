"""Solves the whole constraint model where it is small, and windows of it where it is large."""

import math
import random
import time
from concurrent.futures import ThreadPoolExecutor

from ortools.sat.python import cp_model

from planner.layout import NEVER
from planner.methods.cpsat import constraints
from planner.methods.cpsat.variables import Variables, Visit
from planner.model import Order
from planner.options import Goal
from planner.search import CORES, Search
from planner.timetable import Timetable

MAX_WHOLE = 80
"""The most moves for which the whole model is worth trying."""
SOLVED = cp_model.OPTIMAL, cp_model.FEASIBLE
FIRST_WINDOW, SMALLEST_WINDOW = 14, 6
WINDOW_SECONDS = 0.2
SECONDS_TO_STATE_A_MOVE = 4e-4


def cpsat(search: Search, until: float) -> None:
    if len(search.order) <= MAX_WHOLE:
        solve_whole(search, until)
    else:
        solve_windows(search, until)


def solve_whole(search: Search, until: float, hinted: bool = True) -> None:
    timetable = Timetable(search.model, search.order)
    v, cost = _state(search, timetable, range(search.objective.frozen, len(search.order)))
    v.cp.minimize(cost)
    if hinted:
        _hint(v, timetable)
    solver, was_late = _solver(search, until), search.score.lateness[-1] > 0
    if _run(solver, v) not in SOLVED:
        return
    search.offer(_order(v, solver))
    if was_late and not search.score.lateness[-1]:
        solve_whole(search, until)  # The model's horizon was a guess, so it has proved nothing.
    else:
        search.prove(math.ceil(solver.best_objective_bound * (1 - 1e-12) - 1e-6))


def solve_windows(search: Search, until: float) -> None:
    """A window slides along the order. It grows while CP-SAT gets to the bottom of it.

    One window seldom changes the finish. So it also packs its moves tighter, which leaves room
    for the next, and the slide goes on from any order that is no worse.
    """
    order, frozen, width = search.order, search.objective.frozen, FIRST_WINDOW
    begin = random.Random(str(search.score)).randrange(frozen, len(order))
    stating = SECONDS_TO_STATE_A_MOVE * len(order)
    while not search.is_solved and (now := time.monotonic()) + stating < until:
        timetable = Timetable(search.model, order)
        v, cost = _state(search, timetable, range(begin, min(len(order), begin + width)))
        ahead = [visit.start for visit in v.after[:width]]
        v.cp.minimize(cost * v.ticks * (2 * width) + sum(ahead))
        _hint(v, timetable)
        starts = _starts(v, timetable)
        for visit in (*v.before, *v.after[width:]):
            v.cp.add(visit.start == starts[visit])
        solver = _solver(search, min(until, now + stating + WINDOW_SECONDS))
        solver.parameters.num_workers, solver.parameters.linearization_level = 1, 0
        solver.parameters.cp_model_probing_level = solver.parameters.symmetry_level = 0
        solver.parameters.max_presolve_iterations = 1
        status = _run(solver, v)
        if status in SOLVED and search.offer(found := _order(v, solver)):
            order = found
        begin = begin + width // 2 if v.after else frozen
        width = width + 1 if status == cp_model.OPTIMAL else max(SMALLEST_WINDOW, width - 2)


def _solver(search: Search, until: float) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(0.0, until - time.monotonic())
    solver.parameters.num_workers = CORES
    solver.parameters.random_seed = search.model.options.seed % 2**31
    solver.parameters.catch_sigint_signal = False
    return solver


def _run(solver: cp_model.CpSolver, v: Variables) -> cp_model.CpSolverStatus:
    """In a thread, so that Ctrl-C does not have to wait for the time limit."""
    with ThreadPoolExecutor(1) as thread:
        try:
            return thread.submit(solver.solve, v.cp).result()
        finally:
            solver.stop_search()


def _state(
    search: Search, timetable: Timetable, window: range
) -> tuple[Variables, cp_model.LinearExpr]:
    """The model, in which the timetable is a solution, and what it should make small."""
    model, objective, finishes = search.model, search.objective, timetable.finishes()
    last = _last_finish(search)
    # While one class is hurried, the others may have to end later than they do now.
    v = Variables(
        model, timetable.order, window, last if objective.rank is None else 2 * max(finishes)
    )
    constraints.follow_one_route(v)
    constraints.wait_for_tasks(v)
    constraints.limit_waits(v, {x: timetable.excess(move) for move, x in enumerate(v.current)})
    constraints.share_the_arm(v)
    constraints.share_positions_and_holders(v)
    constraints.wait_for_tallies(v)
    constraints.keep_twins_in_line(v)

    finish = v.cp.new_int_var(min(search.bound, search.score.finish), last, "")
    for visit in v.visits:
        rank, end = model.rank[visit.sample], visit.start + visit.hop.rest * v.ticks
        if objective.counts(rank):
            v.cp.add(end < (finish + 1) * v.ticks).only_enforce_if(visit.made)
        if rank < len(objective.dues) and not visit.next:
            due = max(objective.dues[rank], finishes[rank])
            v.cp.add(end < (due + 1) * v.ticks).only_enforce_if(visit.made)
    if model.options.goal == Goal.MAKESPAN:
        return v, finish
    return v, _turnarounds(search, v, last) + model.weights.end * finish


def _last_finish(search: Search) -> int:
    """An order that finishes later costs more than the best. That may pay only if it is late."""
    score = search.score
    last = (score.cost - search.turnaround_bound) // search.model.weights.end
    return max(last, 2 * score.finish) if score.lateness[-1] else last


def _turnarounds(search: Search, v: Variables, last: int) -> cp_model.LinearExpr:
    """By their weights. A second of lateness outweighs them all."""
    model = v.model
    ends = [v.cp.new_int_var(0, last, "") for _ in model.samples]
    for visit in v.visits:
        end = visit.start + visit.hop.rest * v.ticks
        v.cp.add(end < (ends[visit.sample] + 1) * v.ticks).only_enforce_if(visit.made)
    lateness = []
    for out, due in zip(ends, model.due, strict=True):
        if due < NEVER:
            lateness.append(v.cp.new_int_var(0, search.score.lateness[-1], ""))
            v.cp.add(lateness[-1] >= out - due)
    weighted = cp_model.LinearExpr.weighted_sum(ends, model.weights.samples)
    outweighing = (model.weights.unit + model.weights.end) * last + 1
    return weighted + model.turnarounds([0] * len(ends)) + outweighing * sum(lateness)


def _hint(v: Variables, timetable: Timetable) -> None:
    """Starts, routes and the arm's order: everything else follows from them."""
    starts = _starts(v, timetable)
    for visit, start in starts.items():
        v.cp.add_hint(visit.start, start)
    for visit in v.free:
        if visit.made is not v.always:
            v.cp.add_hint(visit.made, visit in starts)
    for (one, other), one_first in v.goes_first.items():
        v.cp.add_hint(one_first, starts.get(one, 0) < starts.get(other, 0))


def _starts(v: Variables, timetable: Timetable) -> dict[Visit, int]:
    """In ticks."""
    return {
        visit: timetable.starts[move] * v.ticks + move % v.ticks
        for move, visit in enumerate(v.current)
    }


def _order(v: Variables, solver: cp_model.CpSolver) -> Order:
    made = [visit for visit in v.visits if solver.value(visit.made)]
    made.sort(key=lambda visit: solver.value(visit.start))
    return [(visit.sample, visit.hop) for visit in made]
