from dataclasses import replace

import pytest

from planner import Move, PlanError, Sample, Stay, Step, Timing, check
from tests.planner.cells import RECAP, bench, closed, example, opened, published

SAMPLE = opened("a", "p", 100)
MOVES = [
    Move("a", "in", "capper", 0, 10),
    Move("a", "capper", "p", 15, 25),
    Move("a", "p", "capper", 145, 155),
    Move("a", "capper", "out", 160, 170),
]


def timed(*legs):
    """Far enough apart for any task."""
    return [Move(*leg.split(), 1000 * n, 1000 * n + 10) for n, leg in enumerate(legs)]


@pytest.mark.parametrize(("name", "makespan"), [("legacy", 4085), ("greedy", 3630), ("clp", 3500)])
def test_accepts_the_published_plans(name, makespan):
    assert check(example("nine"), published(name), timing=Timing.FLAT).makespan == makespan


def test_measures_a_plan():
    moves = [*MOVES[:2], Move("b", "in", "q", 35, 45), *MOVES[2:], Move("b", "q", "out", 180, 190)]
    figures = check(bench(SAMPLE, closed("b", "q", 7, urgency=2)), moves)
    assert (figures.makespan, figures.finish_by_urgency) == (190, {0: 170, 2: 190})
    assert (figures.open_wait_total, figures.open_wait_max) == (20, 20)
    assert (figures.arm_loaded, figures.arm_empty) == (60, 30)
    assert figures.stays[3] == Stay("a", "p", 25, 125, 145, True)


@pytest.mark.parametrize(
    ("number", "change", "rule"),
    [
        (1, {"sample": "z"}, "no such sample"),
        (2, {"source": "q"}, "the bottle is at capper"),
        (2, {"target": "q"}, "its treatment goes on at p"),
        (2, {"end": 24}, "the move takes 10 s"),
        (2, {"start": 9, "end": 19}, "the arm cannot be there before 10"),
        (3, {"start": 124, "end": 134}, "its task does not end until 125"),
        (3, {"start": 146, "end": 156}, "waits 21 s, above the limit of 20 s"),
    ],
)
def test_names_the_move_and_the_rule(number, change, rule):
    moves = list(MOVES)
    moves[number - 1] = replace(moves[number - 1], **change)
    with pytest.raises(PlanError, match=f"^move {number} .*{rule}"):
        check(bench(SAMPLE), moves, max_open_wait=20)


@pytest.mark.parametrize(
    ("problem", "moves", "rule"),
    [
        (bench(SAMPLE), MOVES[:3], "sample a never reaches out"),
        (bench(SAMPLE), [*MOVES, Move("a", "out", "in", 200, 210)], "already over"),
        (replace(bench(SAMPLE), links=bench().links[1:]), MOVES, "no such link"),
        (bench(SAMPLE, arm_at="out"), MOVES, "cannot be there before 10"),
        (bench(SAMPLE, arm_free=3), MOVES, "cannot be there before 3"),
        (bench(closed("a", "p", 1), closed("b", "p", 1)), timed("a in p", "b in p"), "no free pos"),
        (bench(closed("a", "shelf", 1, size=9)), timed("a in shelf"), "shelf has no free position"),
        (
            bench(SAMPLE, opened("b", "q", 1), holders=1),
            timed("a in capper", "a capper p", "b in capper"),
            "no free cap holder",
        ),
        (
            bench(Sample("a", "p", "out", ((RECAP,),), cap_at="q"), arm_at="p"),
            timed("a p capper"),
            "its cap is not at capper",
        ),
        (bench(Sample("a", "in", "out", ((),), cap_at="q")), timed("a in out"), "leave the cell"),
        (bench(closed("a", "p", 1, turn=1), closed("b", "q", 1)), timed("a in p"), "not its turn"),
    ],
)
def test_refuses_a_breach_of_each_rule(problem, moves, rule):
    with pytest.raises(PlanError, match=rule):
        check(problem, moves)


def test_the_empty_arm_needs_time_unless_timing_is_flat():
    problem = bench(closed("a", "p", 0), closed("b", "q", 0))
    legs = ["a in p", "b in q", "a p out", "b q out"]
    flat = [Move(*leg.split(), 25 * n, 25 * n + 25) for n, leg in enumerate(legs)]
    assert check(problem, flat, timing=Timing.FLAT).makespan == 100
    with pytest.raises(PlanError, match=r"move 2 .* cannot be there before 20"):
        check(problem, [Move(*leg.split(), 10 * n, 10 * n + 10) for n, leg in enumerate(legs)])


def test_strict_urgency_holds_back_only_what_has_not_started():
    urgent, other = closed("a", "p", 1), closed("b", "q", 1, urgency=1)
    moves = timed("a in p", "b in q", "a p out", "b q out")
    with pytest.raises(PlanError, match=r"move 2 .* more urgent"):
        check(bench(urgent, other), moves, strict_urgency=True)
    assert check(bench(urgent, replace(other, started=True)), moves, strict_urgency=True).makespan


def test_a_bottle_part_way_has_its_position_and_has_been_waiting():
    inside = Sample("a", "p", "out", ((RECAP,),), ready=-50, cap_at="capper")
    problem = bench(inside, closed("b", "p", 1), arm_at="p")
    with pytest.raises(PlanError, match="p has no free position"):
        check(problem, [Move("b", "in", "p", 10, 20)])
    moves = timed("a p capper", "a capper out", "b in p", "b p out")
    assert check(problem, moves).open_wait_max == 50


def test_any_one_route_may_be_followed_but_no_mixture():
    p, q = Step(("p",), 1), Step(("q",), 1)
    problem = bench(Sample("a", "in", "out", ((p, q), (q, p), (q,))))
    for legs in (["a in q", "a q p", "a p out"], ["a in q", "a q out"]):
        assert check(problem, timed(*legs)).arm_loaded == 10 * len(legs)
    with pytest.raises(PlanError, match="goes on at q"):
        check(problem, timed("a in p", "a p out"))
