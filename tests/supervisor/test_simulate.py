"""`a465 simulate`."""

import json
from dataclasses import replace

import pytest

import planner
from planner import Move
from supervisor.cell.file import sicp
from supervisor.cli.main import main
from supervisor.examples import CELLS, EXAMPLES
from supervisor.files.general_problems import read_problem, read_table_file
from supervisor.simulation.day import simulate as carry_out


def simulate(capsys, *arguments):
    with pytest.raises(SystemExit) as ended:
        main(["simulate", "--json", *arguments])
    assert ended.value.code == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(
    ("table", "options"), [("nine", ["--seconds", "0.1"]), ("tuesday", ["--method", "greedy"])]
)
def test_what_is_carried_out_is_a_valid_plan(capsys, table, options):
    done = simulate(capsys, f"example:{table}", *options)
    moves = [Move(m["sample"], m["from"], m["to"], m["start"], m["end"]) for m in done["moves"]]
    figures = planner.check(
        read_problem(EXAMPLES / f"{table}.csv", sicp()), moves, max_open_wait=300
    )
    assert done["lower_bound"] <= done["makespan"] == figures.makespan
    assert done["open_wait_total"] == figures.open_wait_total


def test_jitter_is_seeded(capsys):
    def run(seed):
        return simulate(capsys, "example:nine", "--method=greedy", "--jitter=0.1", "--seed", seed)

    assert run("1") == run("1") != run("2")


def test_a_later_flow_arrives_after_the_interval(capsys):
    done = simulate(capsys, "example:nine", "example:nine", "--method=greedy", "--interval=500")
    starts = [move["start"] for move in done["moves"] if move["sample"].endswith("#2")]
    assert len(starts) == len(done["moves"]) / 2
    assert min(starts) >= 500


def test_each_flow_arrives_at_its_own_time_and_its_turnaround_counts_from_then(capsys):
    done = simulate(capsys, "example:nine", "example:nine", "--method=greedy", "--arrivals=9000,0")
    ends = {move["sample"]: move["end"] for move in done["moves"]}
    turnarounds = [end - (0 if name.endswith("#2") else 9000) for name, end in ends.items()]
    assert min(turnarounds) > 0
    assert done["turnaround_mean"] == round(sum(turnarounds) / len(turnarounds))
    assert done["turnaround_max"] == max(turnarounds)


def test_an_arriving_flow_pushes_no_open_bottle_past_a_limit():
    day = read_table_file(EXAMPLES / "wednesday.csv", sicp())
    flows = [[t for t in day if t.urgency == urgency] for urgency in range(3)]
    options = replace(sicp().planning.options, method=planner.Method.GREEDY)
    report = carry_out(sicp(), flows, options, arrivals=[0, 2700, 5400])
    assert max(report.open_waits) <= 300
    assert report.handover_max <= 30


def test_the_actual_cell_gives_the_times(capsys, tmp_path):
    actual = tmp_path / "actual.toml"
    text = CELLS["example:water"].read_text()
    actual.write_text(text.replace("seconds = 12", "seconds = 21").replace("= 30", "= 45"))
    table = tmp_path / "one.csv"
    table.write_text("code,urgency,bottle,steps,lane,response_s\nT,0,PLT100,ph 120,1,250\n")
    right = simulate(capsys, str(table), "--method=greedy", "--config=example:water")
    slow = simulate(
        capsys, str(table), "--method=greedy", "--config=example:water", f"--actual={actual}"
    )
    assert right["late"] == {}
    assert slow["makespan"] == right["makespan"] + 9 + 2 * 15 == 267
    assert slow["late"] == {"T": 267 - 250}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["simulate", "example:nine", "--arrivals=0,60"], "one time for each file"),
        (["simulate", "example:nine", "--arrivals=-1"], "not whole seconds"),
        (["simulate", "example:nine", "--arrivals=0", "--interval=5"], "either"),
        (["simulate", "example:nine", "--actual=example:water"], "times alone"),
        (["compare", "example:nine", "--interval=5", "--timing=flat"], "not for a day"),
    ],
)
def test_bad_arguments_are_refused_with_the_cause(capsys, arguments, words):
    with pytest.raises(SystemExit) as ended:
        main(arguments)
    assert ended.value.code == 2
    assert words in " ".join(capsys.readouterr().err.replace("│", "").split())


def test_compare_shows_what_a_second_pump_would_do_to_a_day(capsys, tmp_path):
    table, wider = tmp_path / "acids.csv", tmp_path / "two-pumps.toml"
    rows = "".join(f"A{n},0,PLT100,ACIDE,pump 900,1\n" for n in range(3))
    table.write_text(f"code,urgency,bottle,matrix,steps,lane\n{rows}")
    text = (EXAMPLES.parent / "cell" / "sicp.toml").read_text()
    wider.write_text(text.replace('["MERCURE"]', '["MERCURE", "ACIDE"]'))
    day = [str(table), str(table), "--interval=600", "--seconds=0", "--goal=turnaround"]
    with pytest.raises(SystemExit):
        main(["compare", *day, f"--against={wider}", "--json"])
    runs = json.loads(capsys.readouterr().out)["runs"]
    means = {(run["cell"], run["way"]): run["turnaround_mean"] for run in runs}
    assert means["two-pumps.toml", "turnaround"] < 0.7 * means["SICP", "turnaround"]
    assert ("SICP", "legacy") in means


@pytest.mark.parametrize("urgency", ["priority", "strict", "ignore"])
@pytest.mark.parametrize("goal", ["turnaround", "makespan"])
def test_a_day_ends_under_every_policy_and_goal(capsys, urgency, goal):
    flags = "--method", "greedy", "--urgency", urgency, "--goal", goal, "--interval", "600"
    assert simulate(capsys, "example:nine", "example:nine", *flags)["unfinished"] == []
