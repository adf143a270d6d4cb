"""Any task's code and any measurement, on registers and on plain signals."""

import struct
from itertools import takewhile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drivers.modbus.numbers import decode
from drivers.modbus.settings import Number
from drivers.protocols import Job, Outcome
from supervisor.commissioning.doctor import examine
from supervisor.hardware.real import wiring_flaws
from tests.drivers.modbus.test_station import DENSITY, carry_out, prepare
from tests.drivers.rig import on_a_loop, rig
from tests.drivers.water import water_cell

SIGNALS = {"start": 0, "armed": 1, "task": [2, 3, 4, 5], "done": 0, "valid": 1, "result": 8}
MAPS = {
    "unwired": None,
    "signals": {"signals": SIGNALS},
    "low word first": {"registers": 100, "word_order": "low_first"},
    "scaled": {
        "registers": 0,
        "results": {
            "ph": {"format": "int16", "scale": 0.01},
            "conductivity": {"format": "int32", "scale": 0.1},
        },
    },
}


def with_meter(modbus):
    wires = {"modbus": {"host": "-", **modbus}} if modbus else {}
    return water_cell(meter={"tasks": ["ph", "conductivity"], **wires})


@pytest.mark.parametrize("style", MAPS)
@on_a_loop
async def test_a_machine_does_each_task_that_it_is_told_and_reports_any_figure(tmp_path, style):
    figures = [("ph", 7.1), ("conductivity", 199_999.9), ("ph", -1.25), ("conductivity", 0)]
    async with rig(tmp_path, cell=with_meter(MAPS[style]), speed=10_000) as cell:
        cell.world.bottles[1].cap = None
        cell.world.put(1, "meter", 1)
        for number, (task, value) in enumerate(figures, start=1):
            cell.order("misread", station="meter", value=value)
            job = Job(number, task, 70, 100)
            assert await carry_out(cell.stations["meter"], job) == Outcome(value=value)
        assert cell.world.bottles[1].tasks == [task for task, _ in figures]
        cell.order("spoil_result", station="meter")
        assert await carry_out(cell.stations["meter"], job) == Outcome()


@on_a_loop
async def test_swapped_words_give_a_density_outside_the_plausible_range(tmp_path):
    async with rig(tmp_path) as cell:
        prepare(cell, "densimeter")
        cell.order("misread", station="densimeter", value=1.1035)
        cell.order("swap_words", station="densimeter")
        value = (await carry_out(cell.stations["densimeter"], DENSITY)).value
        assert round(value) == 3599
        assert not cell.emulation.cell.tasks["density"].result.is_plausible(value)


@settings(derandomize=True, deadline=None, max_examples=200)
@given(st.integers(-999_999, 999_999), st.integers(-20, 20))
def test_a_float_is_reported_with_the_digits_that_were_meant(digits, exponent):
    meant = float(f"{digits}e{exponent}")
    words = struct.unpack(">2H", struct.pack(">f", meant))
    assert decode(words, Number(format="float32"), "high_first") == meant


@pytest.mark.parametrize("words", [(0x7FC0, 0), (0xFF80, 0), (0xFFFF, 0xFFFF)])
def test_what_is_not_a_number_is_no_figure(words):
    assert decode(words, Number(format="float32"), "high_first") is None


@pytest.mark.parametrize(
    ("modbus", "message"),
    [
        ({"signals": SIGNALS | {"task": [2]}}, "coils in task, to carry"),
        (
            {"registers": 0, "results": {"weigh": {"format": "int32"}}},
            "results.weigh: it offers no",
        ),
    ],
)
def test_a_map_that_does_not_suit_the_tasks_is_refused(modbus, message):
    (flaw,) = (f for f in wiring_flaws(with_meter(modbus)) if "missing" not in f.message)
    assert (flaw.field, message in flaw.message) == ("stations.meter.modbus", True)


@pytest.mark.parametrize(
    ("modbus", "warning"),
    [
        ({"signals": SIGNALS | {"result": None}}, "cannot carry its ph"),
        ({"registers": 0, "results": {"conductivity": {"format": "uint16"}}}, "0 to 65535 uS/cm"),
    ],
)
def test_the_doctor_warns_of_a_figure_that_cannot_come_through(modbus, warning):
    findings = takewhile(lambda f: f.subject != "arm port", examine(with_meter(modbus)))
    first = next(f for f in findings if f.verdict == "warning")
    assert (first.subject, warning in first.detail) == ("meter", True)
