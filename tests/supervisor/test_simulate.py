"""`a465 simulate`."""

import json

import pytest

import planner
from planner import Move
from supervisor.cell.file import sicp
from supervisor.cli.main import main
from supervisor.examples import EXAMPLES
from supervisor.files.general_problems import read_problem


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
