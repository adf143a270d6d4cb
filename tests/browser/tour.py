"""Every view and dialog of the console, in a cell in which each has something to show.

`python -m tests.browser.tour FOLDER [CELL...]` takes a picture of each, for somebody to look at.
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
    uploads: bool = False
    within: str = "main"
    """The part of the page that is new at this stop."""


PANEL, QUESTION = ".panel", ".question"
A_BOTTLE = ".rack .slot.full"
ACTION = ".panel .actions button"
STOPS = {
    "cell": Stop("#cell", ".lane.good", within="#console"),
    "station": Stop("#cell", ".panel form", (".machines h2 button",), within=PANEL),
    "sample": Stop("#cell", ".panel table", (A_BOTTLE,), within=PANEL),
    "position": Stop("#cell", ".panel .slot", (A_BOTTLE, f"{ACTION}:nth-child(3)"), within=PANEL),
    "type": Stop("#cell", ".panel .picker li", (A_BOTTLE, f"{ACTION}:nth-child(4)"), within=PANEL),
    "question": Stop("#cell", QUESTION, (A_BOTTLE, ACTION), within=QUESTION),
    "settings": Stop("#cell", ".panel .choice", (".me",), within=PANEL),
    "leaving": Stop("#cell", ".panel form", (".control.leave",), within=PANEL),
    "plan": Stop("#plan", ".gantt .bar"),
    "loading": Stop("#loading", ".is-idle"),
    "placing": Stop("#loading", ".is-place", scans=(WAITING.lower(),)),
    "unknown": Stop("#loading", ".picker li", scans=("N°é&",), within=".hand"),
    "round": Stop("#round", ".ticks label"),
    "lanes": Stop("#lanes", ".lane-card li"),
    "samples": Stop("#samples", ".list td"),
    "treatments": Stop("#treatments", ".list td"),
    "treatment": Stop("#treatments", ".panel form", (".list .link",), within=PANEL),
    "preview": Stop("#treatments", ".preview td", uploads=True, within=".preview"),
    "report": Stop("#report", ".bar-chart"),
    "alarms": Stop("#alarms", ".recovery"),
}


FIND = """async (selector) => {
  for (const patience = Date.now() + 45000; Date.now() < patience; ) {
    await new Promise((resume) => setTimeout(resume, 2));
    if (document.querySelector(selector)) return document.querySelector(selector);
  }
  throw new Error(`there is no ${selector}`);
}"""
GO = f"""async ([address, presses]) => {{
  const find = {FIND};
  // Leaving a view closes all that is open in it.
  for (const each of [address === "#alarms" ? "#cell" : "#alarms", address]) {{
    await find("main:not([aria-busy])");
    if (each !== address && location.hash !== address) continue;
    location.hash = each;
    await find(`main[data-view='${{each}}']`);
  }}
  for (const selector of presses) (await find(selector)).click();
}}"""
UPLOAD = """async () => {
  // The table as it is, but for a time that has lost its last digit.
  const headers = { Authorization: `Bearer ${sessionStorage.getItem("a465-token")}` };
  const table = await (await fetch("api/v1/sample-types.csv", { headers })).text();
  const chosen = new DataTransfer();
  chosen.items.add(new File([table.replace(/([ ,;])(36|12)0\\b/, "$1$2")], "table.csv"));
  const input = document.querySelector("input[type=file]");
  input.files = chosen.files;
  input.dispatchEvent(new Event("change"));
}"""


def visit(page, stop):
    """It waits in the page, which is several times quicker than Playwright's own polling."""
    page.evaluate(GO, [stop.address, stop.presses])
    if stop.uploads:
        page.evaluate(UPLOAD)
    for label in stop.scans:
        scan(page, label)
    page.evaluate(f"async (shows) => {{ await ({FIND})(shows); }}", stop.shows)


def take_pictures(folder, names, languages=("en-GB", "fr-BE")):
    with sync_playwright() as playwright:
        browser = launch(playwright)
        for name in names or MORNINGS:
            with (
                tempfile.TemporaryDirectory() as data,
                morning(name, Path(data), halted=True, restored=name == "sicp") as lab,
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
    take_pictures(Path(sys.argv[1]), sys.argv[2:])
