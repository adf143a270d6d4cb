"""What keeps a whole run short."""

import gc
from functools import cache

import pytest

from supervisor.api import app
from supervisor.api.openapi import describe


def pytest_collection_modifyitems(items):
    """The tests through real wires mostly wait. At the end of a run, they would wait alone."""
    wired = [item for item in items if item.path.parent.name == "hil"]
    others = [item for item in items if item.path.parent.name != "hil"]
    half = len(items) // 2  # Where a worker's share begins, if there are two or four.
    items[:] = others[:half] + wired + others[half:]


def pytest_collection_finish():
    """Every worker imports every library. The collector need not walk them again and again."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session", autouse=True)
def one_openapi_document():
    """Each server that starts would spend a quarter of a second on making the same one."""
    document = cache(lambda: describe(app.routes_only()))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(app, "describe", lambda _: document())
        yield
