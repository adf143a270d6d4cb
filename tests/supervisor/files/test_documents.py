"""General problems, plans and cell files."""

import json
from pathlib import Path

import pytest

from planner import Link, Move, Plan, Problem, Sample, Stage, Station, Step, Timing
from supervisor.cell.file import load_cell, sicp
from supervisor.errors import InputError
from supervisor.files.general_problems import read_problem, read_table_file
from supervisor.files.plans import plan_document, read_plan

PROBLEM = """{
"stations": [{"name": "in"}, {"name": "m1", "capacity": 1}, {"name": "out"}],
"links": [{"from": "in", "to": "m1", "seconds": 2}, {"from": "m1", "to": "out", "seconds": 3}],
"samples": [{"code": "j1", "from": "in", "to": "out",
             "steps": [{"stations": ["m1"], "seconds": 54}]}]}"""


@pytest.fixture
def file(tmp_path):
    return tmp_path / "file.json"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", ["problem.json", "problem.txt"])
def test_a_general_problem_is_read(tmp_path, name, encoding):
    (tmp_path / name).write_text(PROBLEM.replace("54", "54.0"), encoding)
    assert read_problem(tmp_path / name, sicp()) == Problem(
        (Station("in"), Station("m1", 1), Station("out")),
        (Link("in", "m1", 2), Link("m1", "out", 3)),
        (Sample("j1", "in", "out", ((Step(("m1",), 54),),)),),
    )


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("capacity", "capacty", "stations.2.capacty, '1': there is no such key"),
        ("54", "-1", "samples.1.steps.1.seconds, '-1': it should be greater than or equal to 0"),
        ("54", "1.5", "'1.5': it should be a whole number"),
        ("54", "NaN", "'NaN': it should be a whole number"),
        ("54", "true", "'true': it should be a whole number"),
        ("54", '"54"', "without quotes"),
        ("54", "9" * 5000, "too many digits"),
        ("54", '54, "seconds": 5', "the key 'seconds' is given twice"),
        ("54", "[" * 5000, "limit of 32 levels"),
        ("54", "54,", "not valid JSON: line 5"),
        ('["m1"]', '["m9"]', "samples.1.steps.1.stations, 'm9': there is no such station"),
        ('["m1"]', "[]", "samples.1.steps.1.stations: it should not be empty"),
        ('"name": "out"', '"name": "in"', "stations.3, 'in': this is given twice"),
        ("j1", r"j\u001b1", "printable"),
        ("j1", r"j\ud8001", "samples.1.code"),
        (PROBLEM, "[]", "it should be an object"),
        (PROBLEM, "", "the file is empty"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_problem_is_refused_with_its_place(file, right, wrong, message):
    file.write_text(PROBLEM.replace(right, wrong))
    with pytest.raises(InputError) as raised:
        read_problem(file, sicp())
    assert str(raised.value).startswith(str(file))
    assert message in str(raised.value)


@pytest.mark.parametrize(
    ("name", "samples"),
    [("nine", 9), ("monday.csv", 56), ("tuesday", 56), ("wednesday", 78), ("ta001", 20)],
)
def test_examples_are_read_by_name(name, samples):
    assert len(read_problem(Path(f"example:{name}"), sicp()).samples) == samples


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("monday.csv", "cannot read monday.csv: .* is example:monday"),
        ("example:friday", "the examples are monday, nine"),
        ("example:ta001", "a treatment table is needed"),
        (".", "cannot read"),
    ],
)
def test_nothing_stands_in_for_a_missing_table(tmp_path, monkeypatch, name, message):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=message):
        read_table_file(Path(name), sicp())


def test_a_plan_reads_back(file):
    moves = (Move("é", "in", "out", 0, 40),)
    stages = (Stage("greedy", 0.5, 40, 30, goal_value=40),)
    figures = {"lower_bound": 30, "goal_value": 40, "goal_bound": 30}
    document = plan_document(Plan(moves, timing=Timing.FLAT, stages=stages, **figures))
    assert document == {
        "method": "auto",
        "timing": "flat",
        "makespan": 40,
        "lower_bound": 30,
        "optimal": False,
        "gap": 0.25,
        "goal": "makespan",
        "goal_value": 40,
        "goal_bound": 30,
        "stages": [
            {"name": "greedy", "seconds": 0.5, "makespan": 40, "lower_bound": 30, "goal_value": 40}
        ],
        "overruns": [],
        "moves": [{"sample": "é", "from": "in", "to": "out", "start": 0, "end": 40}],
    }
    file.write_text(json.dumps(document))
    assert read_plan(file) == Plan(moves, timing=Timing.FLAT)


def test_a_plan_needs_only_its_moves_and_may_give_a_code_as_a_number(file):
    file.write_text('{"moves": [{"sample": 26, "from": "a", "to": "b", "start": 0, "end": 1}]}')
    assert read_plan(file).moves == (Move("26", "a", "b", 0, 1),)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a = " + "[" * 5000, "nested too deeply|not valid TOML"),
        ("a = " + "9" * 5000, "not valid TOML"),
        ("#" * 1_000_001, "too large"),
    ],
    ids=["deep", "long number", "large"],
)
def test_an_outsized_cell_file_is_refused(file, text, message):
    file.write_text(text)
    with pytest.raises(InputError, match=message):
        load_cell(file)
