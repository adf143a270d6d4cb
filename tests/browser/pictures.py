"""Makes the pictures of the README: `python -m tests.browser.pictures`."""

import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from supervisor.examples import EXAMPLES
from tests.browser.chromium import MISSING, find_chromium, launch
from tests.browser.mornings import morning

IMAGES = Path(__file__).parents[2] / "docs" / "images"


def console_picture():
    with (
        tempfile.TemporaryDirectory() as folder,
        morning("sicp", Path(folder)) as lab,
        sync_playwright() as playwright,
    ):
        lab.post("/cell/start")
        page = launch(playwright).new_page(viewport={"width": 1440, "height": 900})
        page.emulate_media(reduced_motion="reduce")
        page.goto(lab.link())
        expect(page.locator(".lane.good").first).to_be_visible()
        expect(page.locator(".arm .bottle")).to_be_visible(timeout=600_000)
        page.screenshot(path=IMAGES / "console.png")


def plan_picture():
    a465 = Path(sys.executable).with_name("a465")
    command = [a465, "plan", "nine.csv", "--seconds", "30", "--gantt", IMAGES / "plan.svg"]
    subprocess.run(command, cwd=EXAMPLES, check=True)


if __name__ == "__main__":
    if not find_chromium():
        sys.exit(MISSING)
    IMAGES.mkdir(exist_ok=True)
    console_picture()
    plan_picture()
