"""What keeps a whole run short."""

import gc
import os
from functools import cache

import pytest

from supervisor.api import app
from supervisor.api.openapi import describe

WORKERS = int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", "1"))
"""Each is first given one stretch of the tests."""
WAITING = ("tests/browser/", "tests/hil/", "tests/drivers/")


def pytest_collection_modifyitems(items):
    """Tests that mostly wait begin a stretch. At the end of a run, they would wait alone."""
    ordered = [item for item in items if not item.nodeid.startswith(WAITING)]
    for worker, folder in enumerate(WAITING):
        start = worker * len(items) // WORKERS
        ordered[start:start] = [item for item in items if item.nodeid.startswith(folder)]
    items[:] = ordered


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
