"""Cells in the middle of a day's work, which has passed in virtual time."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from drivers.simulated.virtual_time import run_virtually
from supervisor.cell.file import SICP_FILE, load_cell
from supervisor.examples import EXAMPLES
from supervisor.files.treatments import read_treatments
from supervisor.simulation.day import keep_loaded
from supervisor.state.decisions import cell as cell_actions
from supervisor.state.sample import Registration
from supervisor.state.sample_events import SampleEnded
from supervisor.store.backup import back_up
from supervisor.store.database import FILE_NAME
from supervisor.store.restore import restore
from tests.browser.lab import Lab
from tests.supervisor.rig import Rig

DATA = Path(__file__).with_name("data")
MORNINGS = {
    "sicp": (SICP_FILE, EXAMPLES / "wednesday.csv", 3000),
    "water": (EXAMPLES / "water.toml", EXAMPLES / "water.csv", 2000),
    "dairy": (DATA / "dairy.toml", DATA / "dairy.csv", 1500),
}
"""The cell file, the treatment table, and how many seconds pass before anybody looks."""
WAITING = "W 1"
"""An urgent sample that has only just been registered."""
LONG = "LIMS/2026/Jemeppe/electrolysis/000"


async def _work(folder, cell, treatments, seconds, halted):
    async with Rig(folder, cell=cell, types={each.code: each for each in treatments}) as rig:
        flow = [
            Registration(f"{LONG if halted and n % 3 == 0 else 'W-'}{each.code}", each.code)
            for n, each in enumerate(treatments)
        ]
        await rig.supervisor.register(dict(enumerate(flow)), "lims")
        loading = asyncio.create_task(keep_loaded(rig.supervisor))
        await rig.start()
        await rig.clock.sleep(seconds)
        await rig.until(lambda _: rig.events(SampleEnded))
        await rig.until(lambda state: any(s.is_open for s in state.bottles.values()))
        loading.cancel()
        if halted:
            await _halt_in_a_move(rig, min(treatments, key=partial(_machine_steps, cell)))
        else:
            await rig.act(cell_actions.pause)
            await rig.until(lambda _: not rig.supervisor.executor.on_shift)


def _machine_steps(cell, treatment):
    """After a restore, a sample that needs a machine cannot be loaded."""
    tasks = {task for each in cell.stations if each.role == "machine" for task in each.tasks}
    return sum(step.task in tasks for step in treatment.all_steps)


async def _halt_in_a_move(rig, treatment):
    await rig.until(lambda state: not state.move)
    await rig.until(lambda state: state.move)
    await rig.clock.sleep(5)
    await rig.supervisor.executor.halt("test")
    if not any(sample.in_rack for sample in rig.state.bottles.values()):
        await rig.register(treatment.code)
    await rig.supervisor.register({0: Registration(WAITING, treatment.code, urgency=0)}, "lims")


@contextmanager
def morning(name, folder, *, halted=False, restored=False, rows=None):
    """It is paused, or `halted` in the middle of a move. `rows` shortens the table.

    A store that is `restored` from a backup makes the operator check the cell.
    """
    cell_file, table, seconds = MORNINGS[name]
    cell = load_cell(cell_file)
    treatments = read_treatments(table.read_bytes(), cell)
    if rows:
        treatments, seconds = treatments[:: len(treatments) // rows][:rows], 0
    # Playwright runs an event loop of its own in this thread.
    with ThreadPoolExecutor() as aside:
        aside.submit(run_virtually, _work(folder, cell, treatments, seconds, halted)).result()
    if restored:
        restore(back_up(folder / FILE_NAME, folder / "backups"), folder)
    with Lab(folder, cell=cell) as lab:
        yield lab
