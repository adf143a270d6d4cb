"""The hardware tables of a cell file, `a465 init` and `a465 arm locations`."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from drivers.clock import Clock
from supervisor.cell.file import load_cell, sicp
from supervisor.cli.main import main
from supervisor.commissioning.template import TEMPLATE
from supervisor.errors import InputError
from supervisor.hardware import real_hardware
from tests.drivers.rig import on_a_loop

SERIAL = 'modbus.serial = "/dev/a465-stations"\n'


def run(*arguments):
    with pytest.raises(SystemExit) as stop:
        main([str(argument) for argument in arguments])
    return stop.value.code


@on_a_loop
async def test_the_template_is_sicp_fully_wired():
    cell = load_cell(TEMPLATE)
    hardware = real_hardware(cell, Clock())
    assert (list(hardware.stations), hardware.simulated) == ([m.name for m in cell.machines], False)
    wires = {"arm": True, "stations": {"__all__": {"modbus"}}}
    assert cell.model_dump(exclude=wires) == sicp().model_dump(exclude=wires)
    assert (Path(__file__).parents[3] / "deploy" / "cell.toml").samefile(TEMPLATE)


@on_a_loop
async def test_a_cell_with_no_wires_has_each_lack_named():
    with pytest.raises(InputError) as refusal:
        real_hardware(sicp(), Clock())
    fields = [flaw.field for flaw in refusal.value.flaws]
    assert fields == ["arm", *(f"stations.{m.name}.modbus" for m in sicp().machines)]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("open_speed = 20", "open_speed = 60", r"arm: open_speed \(60\) is above speed"),
        (SERIAL, "", "decap1.modbus: give either host"),
        ("modbus.registers = 100", "", "pump1.modbus: give either signals"),
        ("signals.recap = 2", "signals.recap = 0", "coil 0 is given twice"),
        ("holder = [3, 4, 5]", "holder = [3, 4]", "decap1.modbus: .* 3 coils in holder"),
        ("registers = 200", "registers = 179", "pump2.modbus: register 179 .* belongs to pump1"),
        ("unit = 2", "unit = 1", "decap2.modbus: coil 0 of unit 1 belongs to decap1"),
        ("unit = 2", "unit = 2\nmodbus.baud = 9600", "baud differs from that of decap1"),
        ("a465-stations", "a465-arm", "is the arm's port"),
    ],
)
@on_a_loop
async def test_a_wrong_table_is_refused_by_name(tmp_path, old, new, message):
    file = tmp_path / "cell.toml"
    file.write_text(TEMPLATE.read_text(encoding="utf-8").replace(old, new, 1), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        real_hardware(load_cell(file), Clock())


def test_init_writes_the_template_and_overwrites_only_when_told(tmp_path, capsys):
    file = tmp_path / "cell.toml"
    assert run("init", file) == 0
    file.write_text("mine")
    assert (run("init", file), file.read_text()) == (2, "mine")
    assert (run("init", file, "--force"), file.read_bytes()) == (0, TEMPLATE.read_bytes())
    assert run("init", tmp_path / "no" / "cell.toml") == 2
    assert "cannot write" in capsys.readouterr().err


def test_locations_lists_every_position(capsys):
    assert run("arm", "locations") == 0
    names = [line.split()[0] for line in capsys.readouterr().out.splitlines()]
    assert (len(names), names[0], names[-1]) == (44 + 24 + 9 + 16, "RACK01", "EXIT16")
    assert run("arm", "locations", "--json") == 0
    listed = json.loads(capsys.readouterr().out)
    assert listed[14] == {"station": "rack", "position": 15, "location": "RACK15", "volumes": [250]}


def test_a_simulation_loads_no_device_library():
    check = (
        "import sys, supervisor.hardware; sys.exit(bool({'serial', 'pymodbus'} & {*sys.modules}))"
    )
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0
