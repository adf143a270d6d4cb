"""One tab for all tests, as a new one takes a second. Any error that it reports fails the test."""

import os
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.chromium import MISSING, find_chromium, launch
from tests.browser.lab import Lab

PATIENCE_MS = 45_000
"""Only a failing test waits this long."""


# Not for the session: Playwright's event loop in this thread would bar other tests from theirs.
@pytest.fixture(scope="package")
def tab():
    if not find_chromium():
        (pytest.fail if os.environ.get("A465_REQUIRE_BROWSER") == "1" else pytest.skip)(MISSING)
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        tab = launch(playwright).new_page(reduced_motion="reduce", locale="en-GB")
        tab.set_default_timeout(PATIENCE_MS)
        yield tab


@pytest.fixture
def page(tab):
    errors = []

    def note(message):
        # Chromium logs each breach of the content security policy. It also logs each refused
        # request, and some tests ask for those.
        if message.type == "error" and not message.text.startswith("Failed to load resource"):
            errors.append(message.text)

    listeners = {"console": note, "pageerror": lambda error: errors.append(error.stack)}
    for event, listener in listeners.items():
        tab.on(event, listener)
    tab.set_viewport_size({"width": 1024, "height": 768})
    yield tab
    tab.goto("about:blank")
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert errors == []


@pytest.fixture
def open_lab(page, tmp_path):
    with ExitStack() as labs:
        yield lambda **settings: labs.enter_context(Lab(tmp_path / "data", **settings))
