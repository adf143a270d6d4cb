"""Cells in the middle of a day's work, which has passed in virtual time."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from drivers.simulated.virtual_time import run_virtually
from supervisor.cell.file import SICP_FILE, load_cell
from supervisor.examples import EXAMPLES
from supervisor.files.treatments import read_treatments
from supervisor.hardware import new_world
from supervisor.simulation.day import keep_loaded
from supervisor.state.decisions import cell as cell_actions
from supervisor.state.sample import Registration
from tests.browser.lab import Lab
from tests.supervisor.rig import Rig

MORNINGS = {
    "sicp": (SICP_FILE, EXAMPLES / "wednesday.csv", 3000),
}
"""The cell file, the treatment table, and how many seconds pass before anybody looks."""
WAITING = "W 1"
"""An urgent sample that has only just been registered."""
LONG = "LIMS/2026/Jemeppe/electrolysis/000"


class _Morning(Rig):
    def __init__(self, folder, cell):
        super().__init__(folder)
        self.cell, self.world = cell, new_world(cell, self.clock)

    async def __aenter__(self):
        await self.boot()
        return self


async def _work(folder, cell, treatments, seconds, halted):
    async with _Morning(folder, cell) as rig:
        await rig.supervisor.save_types(treatments, "lims")
        flow = [
            Registration(f"{LONG if halted and n % 3 == 0 else 'W-'}{each.code}", each.code)
            for n, each in enumerate(treatments)
        ]
        await rig.supervisor.register(dict(enumerate(flow)), "lims")
        loading = asyncio.create_task(keep_loaded(rig.supervisor))
        await rig.start()
        await rig.clock.sleep(seconds)
        await rig.until(lambda state: sum(s.is_open for s in state.bottles.values()) >= 2)
        loading.cancel()
        if halted:
            await _halt_in_a_move(rig, treatments[0])
        else:
            await rig.act(cell_actions.pause)
            await rig.until(lambda _: not rig.supervisor.executor.on_shift)


async def _halt_in_a_move(rig, treatment):
    await rig.until(lambda state: not state.move)
    await rig.until(lambda state: state.move)
    await rig.clock.sleep(5)
    await rig.supervisor.executor.halt("test")
    await rig.supervisor.register({0: Registration(WAITING, treatment.code, urgency=0)}, "lims")


@contextmanager
def morning(name, folder, *, halted=False, rows=None):
    """It is paused, or `halted` in the middle of a move. `rows` shortens the table."""
    cell_file, table, seconds = MORNINGS[name]
    cell = load_cell(cell_file)
    treatments = read_treatments(table.read_bytes(), cell)
    if rows:
        treatments, seconds = treatments[:: len(treatments) // rows][:rows], seconds / 4
    # Playwright runs an event loop of its own in this thread.
    with ThreadPoolExecutor() as aside:
        aside.submit(run_virtually, _work(folder, cell, treatments, seconds, halted)).result()
    with Lab(folder, cell=cell) as lab:
        yield lab
