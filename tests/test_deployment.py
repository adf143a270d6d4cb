"""The files in deploy/, and what the package says that it needs."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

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


def imported_packages():
    files = (path for package in PACKAGES for path in (ROOT / package).rglob("*.py"))
    for node in (node for path in files for node in ast.walk(ast.parse(path.read_bytes()))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


def requirements():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    return {canonicalize_name(r.name): r for r in map(Requirement, project["dependencies"])}


def test_every_package_that_is_imported_is_declared():
    foreign = set(imported_packages()) - sys.stdlib_module_names - set(PACKAGES)
    distributions = packages_distributions()
    needed = {canonicalize_name(distributions[name][0]) for name in foreign}
    assert needed - set(requirements()) == set()


def test_every_dependency_has_a_lower_bound_and_a_pin_within_its_range():
    pins = [Requirement(line) for line in lines("constraints.txt")]
    for name, requirement in requirements().items():
        assert ">=" in str(requirement.specifier), name
        versions = [clause.version for pin in pins if pin.name == name for clause in pin.specifier]
        assert versions, name
        assert all(version in requirement.specifier for version in versions), name
