"""A data folder with years of finished samples, each with its trail and all its events."""

import shutil
import sqlite3
import time
from contextlib import closing

from drivers.simulated.virtual_time import run_virtually
from supervisor.store import schema
from supervisor.store.folder import FILE_NAME
from tests.supervisor.rig import TYPES, Rig

YEAR = 365 * 86_400
SAMPLES_A_YEAR = 20_000
COPIES = "WITH RECURSIVE copy(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM copy WHERE n < :copies)"


def make_pattern(folder):
    """Ten samples that the supervisor has really carried out."""

    async def run():
        async with Rig(folder) as rig:
            await rig.register(*TYPES, "acid", "both", "water")
            await rig.start()
            await rig.finish()

    run_virtually(run())


def fill(pattern, folder, samples):
    """With copies of the pattern under other ids. Returns the number of events."""
    shutil.copytree(pattern, folder)
    with closing(sqlite3.connect(folder / FILE_NAME)) as store, store:
        store.execute("PRAGMA journal_mode = OFF")
        store.execute("CREATE TEMP TABLE s AS SELECT * FROM samples")
        store.execute("CREATE TEMP TABLE e AS SELECT * FROM events")
        (size,) = store.execute("SELECT count(*) FROM s").fetchone()
        step = YEAR / SAMPLES_A_YEAR * size
        copies = samples // size - 1
        values = {
            "copies": copies,
            "size": size,
            "step": step,
            "first": time.time() - copies * step,
        }
        store.execute(
            f"""INSERT INTO samples
            (number, id, type, state, urgency, dated, words, active, document) {COPIES}
            SELECT number + n * :size, n || '/' || id, type, state, urgency, :first + n * :step,
                n || '/' || words, active,
                json_set(document, '$.number', number + n * :size,
                    '$.registration.id', n || '/' || id)
            FROM copy CROSS JOIN s""",
            values,
        )
        store.execute(
            f"""INSERT INTO events (type, at, time, actor, data) {COPIES}
            SELECT type, at, time, actor, replace(data, '"sample":"', '"sample":"' || n || '/')
            FROM copy CROSS JOIN e""",
            values,
        )
        (began,) = store.execute("SELECT min(registered) FROM runs").fetchone()
        later = f" + :first - {began} + n * :step"
        shifts = dict.fromkeys(("registered", "started", "ended", "picked"), later)
        shifts["number"] = " + n * :size"
        for table in (schema.runs, schema.run_moves):
            columns = ", ".join(c.name + shifts.get(c.name, "") for c in table.columns)
            copied = f"SELECT {columns} FROM copy CROSS JOIN {table}"
            store.execute(f"INSERT INTO {table} {COPIES} {copied}", values)
        store.execute(
            "UPDATE cell SET document = json_set(document, '$.last_sample', ?)", [samples]
        )
        return store.execute("SELECT max(id) FROM events").fetchone()[0]
