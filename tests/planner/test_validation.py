from dataclasses import replace

import pytest

from planner import (
    DeadlockError,
    Link,
    Method,
    Options,
    Problem,
    ProblemError,
    Sample,
    Station,
    Step,
    first_plan,
    solve,
)
from tests.planner.cells import UNCAP, bench, closed, flow_shop, opened

A = closed("a", "p", 1)
CELL = bench(A)


def with_station(station, problem=CELL):
    others = tuple(s for s in problem.stations if s.name != station.name)
    return replace(problem, stations=(*others, station))


@pytest.mark.parametrize("method", [Method.AUTO, Method.LEGACY])
@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (Problem((), (), ()), "no stations"),
        (bench(A, A), "sample a is given twice"),
        (replace(CELL, stations=CELL.stations * 2), "station in is given twice"),
        (replace(CELL, links=CELL.links * 2), "link from in to capper is given twice"),
        (replace(CELL, links=(Link("in", "x", 1),)), "there is no station x"),
        (replace(CELL, links=(Link("in", "p", -1),)), "a time must be from 0"),
        (replace(CELL, arm_at="x"), "the arm: there is no station x"),
        (with_station(Station("p", -1)), "cannot be negative"),
        (bench(closed("a", "x", 1)), "sample a: there is no station x"),
        (bench(closed("a", "p", 10**400)), "sample a: a time must be"),
        (bench(replace(A, ready=-(10**30))), "sample a: a time must be"),
        (bench(replace(A, routes=())), "has no route"),
        (bench(replace(A, routes=((Step((), 1),),))), "a step with no station"),
        (bench(replace(A, turn=-1)), "its turn"),
        (flow_shop([[1]] * 2001), "too large: 2001 samples"),
        (bench(*(closed(f"s{n}", "p", 1, urgency=n) for n in range(101))), "101 urgency classes"),
        (flow_shop([[1] * 101]), "too large: 101 steps"),
        (flow_shop([[1] * 20] * 1000), "too large: 21000 moves"),
        (flow_shop([[1] * 5] * 500, machines=12), "too large: .* moves to choose from"),
        (with_station(Station("p", 0)), "p has no position for it"),
        (bench(closed("a", "shelf", 1, size=7)), "shelf has no position for it"),
        (replace(CELL, links=(Link("in", "p", 1),)), "no link leads from p to out"),
        (replace(with_station(Station("far")), arm_at="far"), "no links lead the arm to in"),
        (bench(opened("a", "p", 1), holders=0), "its cap cannot"),
        (bench(replace(A, routes=((UNCAP,),))), "its cap cannot"),
        (with_station(Station("out", 1), bench(A, replace(A, code="b"))), "2 samples end at out"),
        (bench(replace(A, turn=1)), "not its turn"),
    ],
)
def test_refuses_with_the_cause(problem, cause, method):
    with pytest.raises(ProblemError, match=cause):
        solve(problem, Options(method))


@pytest.mark.parametrize(
    "options", [{"max_open_wait": -1}, {"max_open_wait": 10**30}, {"seconds": float("nan")}]
)
def test_refuses_senseless_options(options):
    with pytest.raises(ProblemError):
        solve(CELL, Options(**options))


def test_two_bottles_never_swap():
    one = Sample("a", "p", "out", ((Step(("q",), 1),),))
    other = Sample("b", "q", "out", ((Step(("p",), 1),),))
    with pytest.raises(DeadlockError, match=r"a at p \(q has no free position\)"):
        first_plan(bench(one, other), Options())


@pytest.mark.parametrize("method", Method)
def test_no_samples_make_an_empty_plan(method):
    plan = solve(bench(arm_free=40), Options(method))
    assert (plan.moves, plan.makespan, plan.optimal) == ((), 0, True)


def test_a_huge_capacity_is_no_limit():
    assert first_plan(with_station(Station("p", 10**40)), Options()).makespan == 21
