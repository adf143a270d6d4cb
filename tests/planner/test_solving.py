"""Hints, frozen moves, and solvers that fail."""

import time
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ortools.sat.python import cp_model

from planner import Method, Options, Urgency, better, first_plan, schedule, solve
from planner.methods import stages
from planner.methods.anneal import annealing
from planner.methods.cpsat import solving
from tests.planner.cells import (
    after,
    any_options,
    bench,
    checked,
    closed,
    example,
    legs,
    random_problem,
    search_of,
)

NINE = example("nine")
GREEDY = first_plan(NINE, Options())


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.integers(0, 10**6), any_options, st.integers(0, 4), st.sampled_from([0, 50]))
def test_a_round_keeps_the_frozen_moves_and_is_never_worse(seed, options, frozen, delay):
    problem, options = random_problem(seed, 8), replace(options, seconds=0.05)
    plan = first_plan(problem, options)
    problem, hint = after(problem, plan, 1, delay), plan.legs[1:]
    result = solve(problem, options, hint, frozen=frozen)
    checked(problem, result, options)
    assert result.legs[:frozen] == hint[:frozen]
    assert not better(problem, schedule(problem, hint, options), result, options)


@pytest.mark.parametrize("method", [Method.BRANCH_AND_BOUND, Method.CPSAT])
def test_the_bound_holds_for_the_problem_and_not_just_after_the_frozen_moves(method):
    problem = bench(closed("short", "p", 100), closed("long", "q", 900))
    hint = legs("short in p", "short p out", "long in q", "long q out")
    plan = solve(problem, Options(method, seconds=200), hint, frozen=1)
    assert (plan.makespan, plan.lower_bound, plan.optimal) == (940, 920, False)


def test_a_solver_that_gives_nothing_despite_a_hint_leaves_the_hint(monkeypatch):
    monkeypatch.setattr(cp_model.CpSolver, "solve", lambda *_: cp_model.UNKNOWN)
    plan = solve(NINE, Options(Method.CPSAT, seconds=200), GREEDY.legs)
    assert (plan.moves, plan.optimal) == (GREEDY.moves, False)


def test_a_solver_that_is_stopped_early_proves_no_more_than_it_has(monkeypatch):
    def hasty(*arguments, usual=solving._solver):
        solver = usual(*arguments)
        solver.parameters.stop_after_first_solution, solver.parameters.num_workers = True, 1
        return solver

    monkeypatch.setattr(solving, "_solver", hasty)
    plan = solve(NINE, Options(Method.CPSAT, seconds=200))
    assert plan.lower_bound <= 2830 < plan.makespan
    assert not plan.optimal


def test_an_invalid_order_from_a_solver_is_not_taken(monkeypatch):
    monkeypatch.setattr(solving, "_order", lambda *a, usual=solving._order: usual(*a)[1:])
    problem = bench(closed("short", "p", 100), closed("long", "q", 900))
    plan = solve(problem, Options(Method.CPSAT, seconds=200))
    assert (plan.makespan, plan.optimal) == (940, False)


@pytest.mark.parametrize(
    ("owner", "name", "method"),
    [
        (cp_model.CpSolver, "solve", Method.CPSAT),
        (annealing, "Tables", Method.ANNEAL),
        (stages, "prepare", Method.AUTO),
    ],
)
def test_a_solver_that_raises_leaves_the_best_checked_plan(
    owner, name, method, monkeypatch, caplog, failing_stage
):
    def fail(*_):
        raise RuntimeError("it died")

    monkeypatch.setattr(owner, name, fail)
    assert solve(NINE, Options(method, seconds=200)).moves == GREEDY.moves
    assert "it died" in caplog.text


def test_windows_improve_a_flow_that_is_too_large_for_one_model(monkeypatch):
    search = search_of(example("monday"), Options(urgency=Urgency.IGNORE))
    search.bound = search.score.finish - 1  # so that the first gain ends the search
    monkeypatch.setattr(solving, "WINDOW_SECONDS", 2)
    monkeypatch.setattr(solving, "FIRST_WINDOW", 8)
    solving.solve_windows(search, time.monotonic() + 200)
    assert search.is_solved
