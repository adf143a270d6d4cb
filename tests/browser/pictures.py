"""Makes the pictures of the README: `python -m tests.browser.pictures`."""

import asyncio
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from drivers.simulated.virtual_time import run_virtually
from supervisor.examples import EXAMPLES
from supervisor.files.treatments import read_treatments
from supervisor.simulation.day import keep_loaded
from supervisor.state.decisions import cell as cell_actions
from supervisor.state.sample import Registration
from tests.browser.chromium import MISSING, find_chromium, launch
from tests.browser.lab import Lab
from tests.supervisor.rig import Rig

IMAGES = Path(__file__).parents[2] / "docs" / "images"
MORNING = 3000
"""Seconds of Wednesday that pass in virtual time before anybody looks."""


async def _morning(folder):
    """It ends paused, at a moment when several machines are at work."""
    async with Rig(folder) as rig:
        treatments = read_treatments((EXAMPLES / "wednesday.csv").read_bytes(), rig.cell)
        await rig.supervisor.save_types(treatments, "lims")
        flow = [Registration(f"W-{each.code}", each.code) for each in treatments]
        await rig.supervisor.register(dict(enumerate(flow)), "lims")
        loading = asyncio.create_task(keep_loaded(rig.supervisor))
        await rig.start()
        await rig.clock.sleep(MORNING)
        await rig.until(lambda state: sum(s.is_open for s in state.bottles.values()) >= 4)
        loading.cancel()
        await rig.act(cell_actions.pause)
        await rig.until(lambda _: not rig.supervisor.executor.on_shift)


@contextmanager
def mid_wednesday():
    with tempfile.TemporaryDirectory() as folder:
        run_virtually(_morning(Path(folder)))
        with Lab(Path(folder)) as lab:
            lab.post("/cell/start")
            yield lab


def console_picture():
    with mid_wednesday() as lab, sync_playwright() as playwright:
        page = launch(playwright).new_page(viewport={"width": 1440, "height": 900})
        page.emulate_media(reduced_motion="reduce")
        page.goto(lab.link())
        expect(page.locator(".lane.used").first).to_be_visible()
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
