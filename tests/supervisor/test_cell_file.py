"""The cell as data."""

import pytest

from planner import Method, Options, solve
from supervisor.cell.file import SICP_FILE, load_cell, sicp
from supervisor.cell.problem import flow_problem
from supervisor.errors import InputError
from tests.supervisor.rig import TYPES

SICP = SICP_FILE.read_text(encoding="utf-8")


def load(tmp_path, text):
    (tmp_path / "cell.toml").write_text(text, encoding="utf-8")
    return load_cell(tmp_path / "cell.toml")


def test_sicp_has_its_positions_and_travel_times():
    cell = sicp()
    assert cell.rack.positions_for(500) == [37, 38, 39, 40]
    assert cell.station["cooler"].positions_for(1000) == []
    assert cell.rack.place(7).location == "RACK07"
    assert ("decap1", "rack") not in cell.loaded_seconds
    assert cell.loaded_seconds["pump3", "densimeter"] == 15
    assert cell.empty_seconds["exit", "rack"] == 35


def test_a_seventh_pump_needs_no_code(tmp_path):
    pump = (
        '\n[[stations]]\nname = "pump7"\nkind = "pump"\nlocation = "PUMP7"\nmatrices = ["ACIDE"]\n'
    )
    flow = [TYPES["acid"].model_copy(update={"code": code}) for code in "ab"]
    plan = solve(flow_problem(load(tmp_path, SICP + pump), flow), Options(Method.GREEDY))
    assert {"pump1", "pump7"} <= {move.target for move in plan.moves}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("holders = 6", "holders = 0", "stations.decap1.holders"),
        ("holders = 6", "holdres = 6", "stations.decap1.holdres"),
        ('name = "pump2"', 'name = "pump1"', "'pump1' is given twice"),
        ('location = "PUMP2"', 'location = "RACK07"', "'RACK07' is given twice"),
        ('location = "RACK"', 'location = "THERACK"', "over 8 characters"),
        ('location = "DENS"', 'location = "A,1\\rHOME"', "stations.densimeter.location"),
        ('to = "cooler"', 'to = "fridge"', "'fridge' is neither"),
        ("both_ways = true", "", "none from pump1 to decap1"),
        ('name = "SICP"', 'name = "SICP"\nspeed = 60', "tasks would be cut"),
        ('name = "SICP"', "name = SICP", "line 3"),
    ],
)
def test_a_flaw_is_named(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, SICP.replace(old, new, 1))
