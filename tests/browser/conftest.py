"""One browser for all tests. Each gets a new page, and fails on any error that the page reports."""

import os
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.chromium import MISSING, find_chromium, launch
from tests.browser.lab import Lab

PATIENCE_MS = 45_000
"""Only a failing test waits this long."""


# Playwright keeps an event loop running in this thread, which would bar other tests from theirs.
@pytest.fixture(scope="package")
def browser():
    if not find_chromium():
        (pytest.fail if os.environ.get("A465_REQUIRE_BROWSER") == "1" else pytest.skip)(MISSING)
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture
def page(browser):
    errors = []

    def note(message):
        # Chromium logs each refused request, and some tests ask for those. It also logs each
        # breach of the content security policy.
        if message.type == "error" and not message.text.startswith("Failed to load resource"):
            errors.append(message.text)

    with browser.new_context(viewport={"width": 1280, "height": 800}) as context:
        context.set_default_timeout(PATIENCE_MS)
        context.on("console", note)
        context.on("weberror", lambda error: errors.append(error.error.stack))
        yield context.new_page()
    assert errors == []


@pytest.fixture
def open_lab(page, tmp_path):
    with ExitStack() as labs:
        yield lambda **settings: labs.enter_context(Lab(tmp_path / "data", **settings))
