from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner import Link, Method, Move, Options, Plan, Problem, Sample, Station, Step, check, solve
from supervisor.cell.file import sicp
from supervisor.charts.durations import duration, ticks
from supervisor.charts.gantt import gantt
from supervisor.charts.rows import station_rows, trips
from supervisor.files.general_problems import read_problem

SVG = "{http://www.w3.org/2000/svg}"


def planned(name):
    problem = read_problem(Path(f"example:{name}"), sicp())
    plan = solve(problem, Options(Method.GREEDY, seconds=0))
    return problem, plan, check(problem, plan.moves)


def one_sample(code="j1", station="m1", urgency=0):
    """It works from 10 to 60, and is blocked until 90."""
    problem = Problem(
        (Station("entry"), Station(station, 1), Station("way out")),
        (Link("entry", station, 10), Link(station, "way out", 10)),
        (Sample(code, "entry", "way out", ((Step((station,), 50),),), urgency=urgency),),
    )
    moves = (Move(code, "entry", station, 0, 10), Move(code, station, "way out", 90, 100))
    return problem, Plan(moves, lower_bound=70), check(problem, moves)


def drawn(problem, plan, figures, title="A day"):
    return ElementTree.fromstring(gantt(problem, plan, figures, title).encode())


def texts(chart):
    return [element.text for element in chart.iter(f"{SVG}text")]


def tipped(chart, words):
    [group] = (g for g in chart.iter(f"{SVG}g") if words in g.findtext(f"{SVG}title", ""))
    return group


def test_work_and_wait_are_drawn_to_scale_and_apart():
    chart = drawn(*one_sample())
    wait, work = tipped(chart, "m1, 10 to 60 s, then waits 30 s").findall(f"{SVG}rect")
    origin = float(tipped(chart, "entry to m1").find(f"{SVG}rect").get("x"))
    end = float(chart.find(f".//{SVG}line[@class='end']").get("x1"))
    seconds = [
        float(bar.get(length)) - shift
        for bar in (work, wait)
        for length, shift in (("x", origin), ("width", 0))
    ]
    assert [100 * each / (end - origin) for each in seconds] == pytest.approx(
        [10, 50, 60, 30], abs=0.1
    )
    assert (work.get("fill"), wait.get("class")) == ("#c2410c", "wait")
    assert {"j1", "arm", "m1", "100 s", "70 s", "30.0%", "Blocked wait"} <= set(texts(chart))


def test_each_urgency_has_its_own_shape():
    bars = [tipped(drawn(*one_sample(urgency=urgency)), "then waits") for urgency in (0, 1, 2, 9)]
    shapes = [bar.find(f"{SVG}polygon").get("points") for bar in bars]
    assert len(set(shapes[:3])) == 3
    assert shapes[3] == shapes[2]


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.text(st.characters() | st.sampled_from("<>&\"'\0\x1b\uffff\ud800"), min_size=1))
def test_any_text_stays_text(noise):
    text = f"<script>{noise}]]>"
    chart = drawn(*one_sample(text, text), title=text)
    tags = [element.tag for element in chart.iter()]
    assert f"{SVG}script" not in tags
    assert chart.findtext(f"{SVG}title").startswith("<script>")


@pytest.mark.parametrize("name", ["nine", "wednesday", "ta001"])
def test_a_whole_plan_is_drawn_without_overlap(name):
    problem, plan, figures = planned(name)
    rows = station_rows(problem, plan, figures.stays)
    tracks = [track for row in rows for track in row.tracks]
    assert sum(map(len, tracks)) == len(plan.moves) - len(problem.samples)
    assert all(a.leave <= b.arrive for track in tracks for a, b in pairwise(track))
    assert sum(len(moves) for row in rows for moves in row.arrivals) == len(problem.samples)
    empty = sum(trip.empty_until - trip.empty_from for trip in trips(problem, plan))
    assert empty == figures.arm_empty

    chart = drawn(problem, plan, figures)
    width, height = float(chart.get("width")), float(chart.get("height"))
    for bar in chart.iterfind(f"./{SVG}g/{SVG}g/{SVG}rect"):
        assert float(bar.get("x", 0)) + float(bar.get("width")) <= width
        assert float(bar.get("y")) + float(bar.get("height")) <= height
    open_waits = sum(stay.open_wait > 0 for stay in figures.stays)
    assert len(chart.findall(f".//{SVG}g[{SVG}title]/{SVG}rect[@class='open-wait']")) == open_waits


def test_a_plan_with_no_moves_is_drawn():
    problem = replace(one_sample()[0], samples=())
    assert "0 s" in texts(drawn(problem, Plan(()), check(problem, ())))


@settings(derandomize=True, deadline=None)
@given(st.integers(1, 10**9))
def test_ticks_neither_crowd_nor_vanish(span):
    assert 2 <= len(ticks(span, 10)) <= 11


def test_durations_leave_out_what_is_zero():
    assert [duration(s) for s in (0, 45, 3600, 8330)] == ["0", "45 s", "1 h", "2 h 18 min 50 s"]
