"""A month of the three days in virtual time, with faults and restarts: does anything grow?

python -m tests.bench.month [DAYS]
"""

import gc
import sys
import tempfile
import threading
import time
from collections import Counter
from pathlib import Path

from drivers.simulated.virtual_time import run_virtually
from supervisor.cell.file import sicp
from supervisor.examples import EXAMPLES
from supervisor.files.general_problems import read_table_file
from supervisor.state.sample import Registration
from tests.supervisor.mayhem import Mayhem
from tests.supervisor.rig import DAY, Rig

TABLES = ("monday", "tuesday", "wednesday")
ACCIDENTS_A_DAY = 5
QUIET_DAYS = range(10, 20)
"""No restart in these, so that a leak in one supervisor has time to show."""


async def one_day(rig, mayhem, day):
    treatments = read_table_file(EXAMPLES / f"{TABLES[day % 3]}.csv", sicp())
    await rig.supervisor.save_types(treatments, "bench")
    rows = [Registration(f"{day}/{treatment.code}", treatment.code) for treatment in treatments]
    await rig.supervisor.register(dict(enumerate(rows)), "bench")
    accidents = [*mayhem.accidents(), mayhem.cancel]
    if day in QUIET_DAYS:
        accidents.remove(mayhem.restart)
    for _ in range(ACCIDENTS_A_DAY):
        for _ in range(5):
            await mayhem.tidy_up()
            await rig.clock.sleep(300)
        await mayhem.mend()
        await mayhem.do(mayhem.random.choice(accidents))
        await rig.clock.sleep(300)
    await mayhem.run_empty()
    ended = Counter([await mayhem.account_for(row.id) for row in rows])
    # The model's own records would pass for a leak.
    for record in (rig.entries, rig.world.log, rig.world.bottles):
        record.clear()
    await rig.clock.sleep((day + 1) * DAY - rig.clock.now())
    return ended


def footprint():
    gc.collect()
    status = dict(line.split(":", 1) for line in Path("/proc/self/status").read_text().splitlines())
    files = len(list(Path("/proc/self/fd").iterdir()))
    return (
        int(status["VmRSS"].split()[0]) // 1024,
        len(gc.get_objects()),
        threading.active_count(),
        files,
    )


async def month(folder, days):
    async with Rig(folder, jitter=0.1) as rig:
        mayhem, ended = Mayhem(rig, seed=0), Counter()
        print("| after day | memory, MB | objects | threads | open files |\n|---|---|---|---|---|")
        for day in range(days):
            ended += await one_day(rig, mayhem, day)
            if (day + 1) % 5 == 0:
                print("|", " | ".join(map(str, (day + 1, *footprint()))), "|")
        happened = {a.__name__: mayhem.happened[a.__name__] for a in mayhem.accidents()}
        print(f"\nSamples: {dict(ended)}. Damage: {len(rig.world.damage)}. Accidents: {happened}.")
        print(f"Database: {sum(f.stat().st_size for f in folder.iterdir()) / 1e6:.0f} MB.")


if __name__ == "__main__":
    started = time.monotonic()
    with tempfile.TemporaryDirectory() as scratch:
        run_virtually(month(Path(scratch), int(sys.argv[1]) if sys.argv[1:] else 30))
    print(f"It took {time.monotonic() - started:.0f} s.")
