"""The files in deploy/, and what the package says that it needs."""

from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGES = ("supervisor", "drivers", "planner", "migrations")
MODULES = {"char-ttyUSB": "usbserial", "char-ttyACM": "cdc_acm", "char-ttyS": None}


def lines(name):
    text = (ROOT / "deploy" / name).read_text()
    return [line for line in text.splitlines() if line and not line.startswith("#")]


def setting(key):
    pairs = (line.partition("=") for line in lines("a465.service"))
    return [word for name, _, value in pairs if name == key for word in value.split()]


def test_the_unit_loads_the_module_of_each_kind_of_port_before_it_starts():
    modules = filter(None, (MODULES[word] for word in setting("DeviceAllow") if word != "rw"))
    units = {f"modprobe@{module}.service" for module in modules}
    assert units
    assert units <= set(setting("Wants")) & set(setting("After"))


def test_the_unit_outlives_a_planning_process_that_runs_out_of_memory():
    assert setting("OOMPolicy") == ["continue"]


def test_the_udev_rules_read_no_parents_serial_number_and_hold_for_a_trigger():
    rules = "\n".join(lines("70-a465.rules"))
    assert all(key in rules for key in ("ID_SERIAL_SHORT", "ID_PATH", "latency_timer"))
    assert not any(key in rules for key in ("ATTRS{serial}", 'ACTION=="add"'))
