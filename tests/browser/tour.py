"""Every view and dialog of the console, in a cell in which each has something to show.

`python -m tests.browser.tour FOLDER` takes a picture of each, for somebody to look at.
"""

import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from tests.browser.chromium import launch
from tests.browser.mornings import MORNINGS, WAITING, morning
from tests.browser.scanners import scan

SCREENS = {"desktop": (1440, 900), "landscape": (1024, 768), "portrait": (768, 1024)}


@dataclass(frozen=True)
class Stop:
    """Given in selectors, which hold in every language."""

    address: str
    shows: str
    presses: tuple[str, ...] = ()
    scans: tuple[str, ...] = ()
    within: str = "main"
    """The part of the page that is new at this stop."""


PANEL, QUESTION = ".panel", ".question"
A_BOTTLE = ".rack .slot.full"
STOPS = {
    "cell": Stop("#cell", ".lane.used", within="#console"),
    "station": Stop("#cell", ".panel form", (".machines h2 button",), within=PANEL),
    "sample": Stop("#cell", ".panel table", (A_BOTTLE,), within=PANEL),
    "question": Stop("#cell", QUESTION, (A_BOTTLE, ".panel .actions button"), within=QUESTION),
    "settings": Stop("#cell", ".panel .choice", (".me",), within=PANEL),
    "plan": Stop("#plan", ".gantt .bar"),
    "loading": Stop("#loading", ".is-idle"),
    "placing": Stop("#loading", ".is-place", scans=(WAITING.lower(),)),
    "unknown": Stop("#loading", ".picker li", scans=("N°é&",), within=".hand"),
    "round": Stop("#round", ".ticks label"),
    "samples": Stop("#samples", ".list td"),
    "treatments": Stop("#treatments", ".list td"),
    "alarms": Stop("#alarms", ".recovery"),
}


def visit(page, stop):
    """By way of the alarms or the cell, since leaving a view closes all that is open in it."""
    for address in ("#cell" if stop.address == "#alarms" else "#alarms", stop.address):
        page.evaluate("address => { location.hash = address; }", address)
        page.wait_for_selector(f"main[data-view='{address}']")
    for selector in stop.presses:
        page.locator(selector).first.dispatch_event("click")
    for label in stop.scans:
        scan(page, label)
    page.wait_for_selector(stop.shows)


def take_pictures(folder, languages=("en-GB", "fr-BE")):
    with sync_playwright() as playwright:
        browser = launch(playwright)
        for name in MORNINGS:
            with (
                tempfile.TemporaryDirectory() as data,
                morning(name, Path(data), halted=True) as lab,
            ):
                for language in languages:
                    page = browser.new_page(locale=language, reduced_motion="reduce")
                    page.goto(lab.link())
                    expect(page.locator(".floor")).to_be_visible(timeout=60_000)
                    _picture_stops(page, folder / f"{name}-{language}")
                    page.close()


def _picture_stops(page, folder):
    for screen, (width, height) in SCREENS.items():
        page.set_viewport_size({"width": width, "height": height})
        for name, stop in STOPS.items():
            visit(page, stop)
            page.screenshot(path=folder / f"{screen}-{name}.png")


if __name__ == "__main__":
    take_pictures(Path(sys.argv[1]))
