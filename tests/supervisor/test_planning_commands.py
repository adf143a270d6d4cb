import json
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from planner import Method, ProblemError, solve
from supervisor.cell.config import Planning
from supervisor.cell.file import SICP_FILE
from supervisor.cli.main import main
from supervisor.cli.options import planning_options

DATA = Path(__file__).parents[1] / "data"
GREEDY = ["--method", "greedy", "--seconds", "0"]
HEADINGS = "code,urgency,bottle,cool_s,density_s,matrix,pump_s,lane\n"


@pytest.fixture
def a465(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")

    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(code=ended.value.code, out=out, err=err)

    return run


@pytest.fixture
def quick_methods(monkeypatch):
    """The planner's own tests try the searches, which take seconds to compile."""

    def quick(problem, options):
        if options.method not in (Method.LEGACY, Method.GREEDY):
            raise ProblemError(f"too large for {options.method}")
        return solve(problem, options)

    monkeypatch.setattr("supervisor.cli.outcomes.solve", quick)
    monkeypatch.setattr("supervisor.cli.comparison.warm_up", lambda: None)


@pytest.mark.parametrize(("name", "makespan"), [("legacy", 4085), ("greedy", 3630), ("clp", 3500)])
def test_check_accepts_the_published_plans(a465, name, makespan):
    result = a465("check", "example:nine", DATA / f"nine-published-{name}.json", "--json")
    assert (result.code, json.loads(result.out)["makespan"]) == (0, makespan)


@pytest.mark.parametrize(
    ("option", "rule"),
    [(["--timing", "travel"], "the move takes"), (["--max-open-wait", "0"], "open bottle waits")],
)
def test_check_exits_with_1_and_names_the_broken_rule(a465, option, rule):
    result = a465("check", "example:nine", DATA / "nine-published-legacy.json", *option, "--json")
    assert (result.code, json.loads(result.out)["valid"]) == (1, False)
    assert rule in result.err


@pytest.mark.parametrize(("urgency", "code"), [("strict", 0), ("ignore", 1)])
def test_check_can_hold_a_plan_to_strict_urgency(a465, urgency, code):
    plan = a465("plan", "example:monday", *GREEDY, "--urgency", urgency, "--json")
    Path("plan.json").write_text(plan.out)
    checked = a465("check", "example:monday", "plan.json", "--gantt", "plan.svg")
    assert f"{json.loads(plan.out)['makespan']} s" in checked.out
    assert "monday, as in plan.json" in Path("plan.svg").read_text("utf-8")
    assert a465("check", "example:monday", "plan.json", "--strict-urgency").code == code


def test_plan_prints_json_alone_and_draws_the_chart(a465):
    rules = ["--timing", "flat", "--max-open-wait", "none"]
    result = a465("plan", "example:nine", *GREEDY, *rules, "--json", "--gantt", "nine.svg")
    plan = json.loads(result.out)
    assert plan["moves"] == json.loads((DATA / "nine-published-greedy.json").read_text())["moves"]
    assert (plan["method"], plan["timing"], plan["optimal"]) == ("greedy", "flat", False)
    assert "3630 s" in Path("nine.svg").read_text("utf-8")


def test_defaults_come_from_the_cell_and_yield_to_options(a465):
    cell = SICP_FILE.read_text("utf-8").replace("max_open_wait = 300", "max_open_wait = 0")
    Path("cell.toml").write_text(cell, "utf-8")

    def longest_wait(*options):
        result = a465("plan", "example:nine", *GREEDY, "--config", "cell.toml", "--json", *options)
        return json.loads(result.out)["open_wait_max"]

    assert longest_wait() == 0 < longest_wait("--max-open-wait", "none")


def test_a_code_is_never_taken_for_markup(a465):
    Path("day.csv").write_text(HEADINGS + "[/b][red]:cat:,0,PLT100,60,0,,0,1")
    result = a465("plan", "day.csv", *GREEDY)
    assert "[/b][red]:cat:  rack" in result.out
    assert "105 s" in result.out


@pytest.mark.parametrize(
    ("option", "value"),
    [
        *(("--seconds", value) for value in ("nan", "inf", "-1", "soon")),
        *(("--max-open-wait", value) for value in ("nan", "inf", "-1", "1.5", "never")),
        ("--seed", "-1"),
        ("--method", "magic"),
        ("--gantt", "day.csv"),
        ("--gantt", "nowhere/day.svg"),
    ],
)
def test_a_bad_option_is_named(a465, option, value):
    result = a465("plan", "example:nine", "--json", option, value)
    assert (result.code, result.out) == (2, "")
    assert option in result.err


@pytest.mark.parametrize("command", [["plan"], ["compare"], ["check", "plan.json"]])
def test_a_bad_table_is_named_with_its_row(a465, command):
    Path("day.csv").write_text(HEADINGS + "1,0,PLT100,60,0,,0,17")
    result = a465(command[0], "day.csv", *command[1:], "--json")
    assert (result.code, result.out) == (2, "")
    assert "day.csv: the treatment table has 1 bad row: row 2, lane, '17'" in result.err


def test_a_plan_that_cannot_be_read_is_bad_input(a465):
    Path("plan.json").write_text('{"moves": [{"sample": "26"}]}')
    result = a465("check", "example:nine", "plan.json")
    assert result.code == 2
    assert "moves.1.from: this is missing" in result.err


@pytest.mark.usefixtures("quick_methods")
def test_compare_gives_each_method_a_row_and_each_plan_a_chart(a465):
    result = a465("compare", "example:nine", "--seconds", "0", "--json", "--gantt", "new/charts")
    methods = {entry["method"]: entry for entry in json.loads(result.out)["methods"]}
    assert set(methods) == set(Method)
    assert methods["cpsat"] == {"method": "cpsat", "refused": "too large for cpsat"}
    assert {file.name for file in Path("new/charts").iterdir()} == {"legacy.svg", "greedy.svg"}

    lines = a465("compare", "example:nine", "--seconds", "0").out.splitlines()
    greedy = methods["greedy"]
    row, turnarounds = (line.split() for line in lines if line.startswith("greedy"))
    assert turnarounds == ["greedy", "2167/3560", "2167/3560", "0", "0"]
    figures = [greedy[key] for key in ("makespan", "open_wait_total", "open_wait_max")]
    assert row[3:6] == list(map(str, figures))
    assert "cpsat refused: too large for cpsat" in lines


def test_the_commands_load_nothing_heavy_until_they_run():
    script = "import sys, supervisor.cli.planning; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numba", "numpy", "openpyxl", "ortools", "pydantic"} & set(loaded)


def test_a_column_that_is_passed_over_is_named_apart_from_the_plan(a465):
    Path("t.csv").write_text(f"Remarque,{HEADINGS}x,1,0,PLT100,60,0,,0,1")
    planned = a465("plan", "t.csv", *GREEDY, "--json")
    assert json.loads(planned.out)["moves"]
    assert planned.err == "t.csv: columns passed over: 'Remarque'\n"


def two_steps(**first_step):
    """`b` has to wait at `m1` for `a`, unless it sets out late."""
    ways = [("in", "m1"), ("m1", "m2"), ("m2", "out")]
    steps = [{"stations": ["m1"], "seconds": 10, **first_step}, {"stations": ["m2"], "seconds": 50}]
    return {
        "stations": [
            {"name": "in"},
            *({"name": m, "capacity": 1} for m in ("m1", "m2")),
            {"name": "out"},
        ],
        "links": [{"from": a, "to": b, "seconds": 0} for a, b in ways],
        "samples": [
            {"code": code, "from": "in", "to": "out", "steps": steps, "due": 100} for code in "ab"
        ],
    }


def test_a_steps_longest_wait_is_planned_for_and_checked(a465):
    Path("free.json").write_text(json.dumps(two_steps()))
    Path("limited.json").write_text(json.dumps(two_steps(max_wait=5)))
    for name, code in (("free.json", 1), ("limited.json", 0)):
        Path("plan.json").write_text(a465("plan", name, *GREEDY, "--json").out)
        assert a465("check", "limited.json", "plan.json").code == code
    refused = a465("plan", "limited.json", "--method", "legacy")
    assert refused.code and "cannot keep a step's longest wait" in refused.err


def test_plan_reports_turnaround_and_lateness(a465):
    Path("due.json").write_text(json.dumps(two_steps()))
    plan = json.loads(a465("plan", "due.json", *GREEDY, "--json").out)
    assert (plan["goal"], plan["turnaround_mean"], plan["late"]) == ("makespan", 85, {"b": 10})
    assert plan["turnaround_by_urgency"] == {"0": {"mean": 85, "max": 110}}
    shown = a465("plan", "due.json", *GREEDY, "--goal", "turnaround").out
    assert "b by 10 s" in shown and "Goal: turnaround" in shown


def test_check_limits_the_handover_only_if_asked_to(a465):
    Path("plan.json").write_text(a465("plan", "example:nine", "--method", "legacy", "--json").out)
    longest = json.loads(a465("check", "example:nine", "plan.json", "--json").out)["handover_max"]
    assert longest > 30
    assert a465("check", "example:nine", "plan.json", "--max-handover", longest).code == 0
    refused = a465("check", "example:nine", "plan.json", "--max-handover", longest - 1)
    assert refused.code == 1 and "between two tasks" in refused.err


@pytest.mark.parametrize(
    ("in_the_file", "open_wait", "handover", "limit"),
    [
        (None, None, None, 30),
        (None, "10", None, 10),
        (None, "none", None, None),
        (60, "none", None, 60),
        (60, None, "none", None),
        ("none", None, "0", 0),
    ],
)
def test_the_limit_on_handovers_follows_that_on_open_waits(in_the_file, open_wait, handover, limit):
    options = planning_options(Planning(max_handover=in_the_file), open_wait, handover)
    assert options.max_handover == limit
