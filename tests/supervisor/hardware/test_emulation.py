"""`a465 emulate` and its files."""

import json
import signal
import subprocess
import sys

import pytest

from drivers.clock import Clock
from supervisor.cell.file import load_cell, sicp
from supervisor.cli.main import main
from supervisor.commissioning.template import TEMPLATE
from supervisor.errors import ConflictError
from supervisor.hardware import real_hardware
from supervisor.hardware.emulation import emulating
from tests.drivers.rig import move, on_a_loop, place, rig, until


def events(folder, *kinds):
    rows = map(json.loads, (folder / "world.jsonl").read_text().splitlines())
    return [row for row in rows if row["event"] in kinds]


@on_a_loop
async def test_the_process_serves_one_host_after_another_and_stops_cleanly(tmp_path):
    program = [sys.executable, "-c", "from supervisor.cli.main import main; main()"]
    arguments = ["emulate", "--dir", tmp_path, "--speed", "2000", "--switch", "starts_in=terminal"]
    with subprocess.Popen([*program, *arguments], stderr=subprocess.PIPE) as process:
        try:
            await until((tmp_path / "cell.toml").exists)
            cell = load_cell(tmp_path / "cell.toml")
            for position in (13, 14):
                hardware = real_hardware(cell, Clock(cell.speed))
                await hardware.arm.connect()
                await move(hardware.arm, place("rack", 15), place("cooler", position))
                await hardware.arm.close()
            await hardware.stations["pump1"].check()
            log = events(tmp_path, "pick", "place", "damage")
        finally:
            process.send_signal(signal.SIGTERM)
        assert b"Traceback" not in process.communicate()[1]
        await hardware.stations["pump1"].close()
    assert (process.returncode, hardware.simulated, cell.speed) == (0, True, 2000)
    assert [(e["event"], e["station"], e["position"], e["bottle"]) for e in log] == [
        *(("pick", "rack", 15, 15), ("place", "cooler", 13, 15)),
        *(("pick", "rack", 15, 15), ("place", "cooler", 14, 15)),
    ]


@on_a_loop
async def test_orders_are_taken_from_a_file_and_bad_ones_answered_in_the_log(tmp_path):
    orders = {
        '{"do": "load", "position": 37}': None,
        '{"do": "remove", "bottle": 1}': None,
        '{"do": "load", "position": 45}': "the cell has no position 45 of rack",
        '{"do": "load"}': "position: Missing required argument",
        '{"do": "fail", "station": "pump9"}': "there is no 'pump9'",
        '{"do": "__init__"}': "\"do\" names no order: '__init__'",
        "load 3": "not a JSON object",
    }
    async with rig(tmp_path) as cell:
        with (tmp_path / "control.jsonl").open("a") as file:
            file.writelines(f"{order}\n" for order in orders)
        await until(lambda: len(events(tmp_path, "control")) == len(orders))
        assert (cell.world.find(37), cell.world.find(1)) == (("rack", 37), None)
    assert [event.get("error") for event in events(tmp_path, "control")] == list(orders.values())


@on_a_loop
async def test_a_real_cell_file_keeps_its_address_map_but_none_of_its_ports(tmp_path):
    async with rig(tmp_path, cell=load_cell(TEMPLATE)) as cell:
        assert cell.emulation.cell.station["pump2"].modbus.registers == 200
        assert "/dev/a465" not in cell.emulation.cell_file.read_text()
        await cell.stations["pump2"].reset()


@on_a_loop
async def test_a_folder_is_used_by_one_emulator_at_a_time(tmp_path):
    for _ in range(2):
        async with rig(tmp_path) as first:
            with pytest.raises(ConflictError, match="another emulator"):
                async with emulating(sicp(), tmp_path):
                    pass
            assert load_cell(tmp_path / "cell.toml").arm == first.emulation.cell.arm


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--rack", "1,x"], "such as 1,2,15"),
        (["--rack", "45"], "positions 1 to 44, not 45"),
        (["--speed", "0"], "--speed"),
        (["--speed", "nan"], "--speed"),
        (["--switch", "colour=red"], "colour: the switches are starts_in"),
        (["--switch", "units"], "units: Input should be"),
        ([], "is not an emulator's"),
    ],
)
def test_bad_input_is_named_and_overwrites_no_cell_file(tmp_path, capsys, options, message):
    (tmp_path / "cell.toml").write_text("name = 'mine'")
    with pytest.raises(SystemExit, match="2"):
        main(["emulate", "--dir", str(tmp_path), *options])
    assert message in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["name = 'mine'"]
