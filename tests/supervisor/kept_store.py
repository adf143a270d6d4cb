"""Writes a database in the middle of a run, for every later release to open.

python -m tests.supervisor.kept_store
"""

import json
import sqlite3
import tempfile
from contextlib import closing
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path

from pydantic_core import to_jsonable_python

from drivers.simulated.virtual_time import run_virtually
from supervisor.roles import Role
from supervisor.store.log import events_after
from supervisor.store.sample_types import types_in_use
from supervisor.store.state import load_samples, load_state
from supervisor.store.tokens import create_token, list_tokens
from supervisor.store.webhooks import add_webhook, list_webhooks
from tests.supervisor.rig import TYPES, Rig

STORES = Path(__file__).parents[1] / "data" / "stores"


def contents(connection, ids):
    """All that a store holds, as this release reads it."""
    return to_jsonable_python(
        {
            "cell": asdict(load_state(connection)) | {"samples": None},
            "samples": load_samples(connection, ids),
            "events": events_after(connection, 0, 10_000),
            "types": types_in_use(connection, list(TYPES)),
            "tokens": list_tokens(connection),
            "webhooks": list_webhooks(connection),
        }
    )


async def run_half_way(folder):
    """Samples done, cancelled, waiting, cooling and failed at a pump, and one in the gripper."""
    async with Rig(folder) as rig:
        write = rig.database.write_now
        token = write(lambda c: create_token(c, "kept", Role.LIMS, "test"))
        write(lambda c: add_webhook(c, "http://127.0.0.1:9/hook", "whsec_a2VwdA==", [], 0, "test"))
        await rig.register("dense")
        await rig.start()
        await rig.finish()
        await rig.disable("pump5")
        rig.world.faults.fail_job("pump1")
        *_, cancelled = await rig.register("acid", "cold", "brine")
        await rig.cancel(cancelled)
        await rig.until(lambda state: state.alarm("task_failed", "pump1"))
        await rig.register("big", load=False)
        (moving,) = await rig.register("water")
        await rig.until(lambda s: s.samples[moving].is_open and s.move and s.move.phase == "carry")
        await rig.crash()
        expected = rig.database.read_now(lambda connection: contents(connection, rig.ids))
        return {"token": token, "ids": rig.ids, "contents": expected}


if __name__ == "__main__":
    kept = STORES / f"{version('a465-cell')}.db"
    STORES.mkdir(exist_ok=True)
    if kept.exists():
        raise SystemExit(f"{kept.name} is kept already, and must never change")
    with tempfile.TemporaryDirectory() as scratch:
        facts = run_virtually(run_half_way(Path(scratch)))
        with closing(sqlite3.connect(Path(scratch) / "cell.db")) as database:
            database.execute("VACUUM INTO ?", [str(kept)])
    kept.with_suffix(".json").write_text(json.dumps(facts) + "\n")
