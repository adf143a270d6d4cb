import json
import re
from pathlib import Path

import pytest

from supervisor.api.app import PREFIX, routes_only
from supervisor.api.routes.webhooks import EventType
from tests.supervisor.api.promise import ALL_KEPT, KEPT, breaks

MANUAL = Path(__file__).parents[3] / "docs" / "api.md"


@pytest.fixture(scope="module")
def document():
    return routes_only().openapi()


def changed(path, value):
    """The kept document with one value set, or deleted if it is None."""
    copy = node = json.loads(KEPT.read_text())
    *parents, last = path.replace("#", "components schemas ").split()
    for key in parents:
        node = node[int(key) if isinstance(node, list) else key]
    if value is None:
        del node[last]
    else:
        node[last] = value
    return breaks(json.loads(KEPT.read_text()), copy)


@pytest.mark.parametrize("kept", ALL_KEPT, ids=lambda kept: kept.stem)
def test_nothing_that_was_promised_is_broken(document, kept):
    assert breaks(json.loads(kept.read_text()), document) == []


@pytest.mark.parametrize(
    ("path", "value", "expected"),
    [
        ("paths /api/v1/plan", None, "GET /api/v1/plan is gone"),
        ("paths /api/v1/flows post responses 200", None, "no longer answers 200"),
        ("paths /api/v1/flows post requestBody content text/csv", None, "has lost text/csv"),
        ("paths /api/v1/cell get security", [{"token": ["admin"]}], "needs another role"),
        ("paths /api/v1/events get parameters 0 required", True, "after is required"),
        ("#Density properties unit", None, "density unit is gone"),
        ("#Density properties valid type", "string", "valid has another type"),
        ("#Density required", [], "may be missing"),
        ("#NewSample required", ["id", "type", "position"], "position is required"),
        ("#NewSample properties id maxLength", 64, "id has fewer values"),
        ("#Resolution properties found enum", ["source"], "found has fewer values"),
    ],
)
def test_a_breaking_change_is_found(path, value, expected):
    assert expected in changed(path, value)[0]


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("paths /api/v1/new", {"get": {}}),
        ("#Density properties temperature", {"type": "number"}),
        ("#NewSample properties note", {"type": "string"}),
        ("#NewSample properties id maxLength", 256),
    ],
)
def test_an_addition_breaks_nothing(path, value):
    assert changed(path, value) == []


def test_the_manual_has_each_route_with_its_role_and_each_event(document):
    manual = MANUAL.read_text()
    assert set(re.findall(r"^\| `([A-Z]+) (\S+)` \| (\w+) \|", manual, re.MULTILINE)) == {
        (method.upper(), path.removeprefix(PREFIX), operation["security"][0]["token"][0])
        for path, operations in document["paths"].items()
        for method, operation in operations.items()
        if path.startswith(PREFIX)
    }
    assert [name for name in EventType if f"`{name}`" not in manual] == []
