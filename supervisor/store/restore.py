"""Putting a backup in the place of a data folder's database."""

import shutil
import tempfile
import time
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

from sqlalchemy import Connection, update

from supervisor.errors import StoreError
from supervisor.state.admin_events import DatabaseRestored
from supervisor.state.cell import CellState
from supervisor.state.cell_events import AlarmRaised
from supervisor.state.event import Entry, Event, Stamp
from supervisor.state.task_events import TaskFailed
from supervisor.store import log, schema
from supervisor.store.backup import copy_database, dated
from supervisor.store.clocks import Clocks
from supervisor.store.database import Database
from supervisor.store.failures import failing_as
from supervisor.store.folder import FILE_NAME, flush, make_private
from supervisor.store.lock import sole_use
from supervisor.store.state import load_cell_time, load_clocks, load_state, save_samples, save_state
from supervisor.store.upgrade import revision_of

RESTORED = "A backup has been restored, and the cell may have changed since it was taken"


@dataclass(frozen=True, slots=True)
class Restored:
    state: CellState
    replaced: Path | None
    """Where the former database has been kept."""


def restore(backup: Path, folder: Path) -> Restored:
    """Nothing in the folder changes until the backup has been copied, checked and opened."""
    if not backup.is_file():
        raise StoreError(f"there is no file {backup}")
    with failing_as("read", backup):
        if revision_of(backup) is None:
            raise StoreError(f"{backup} is empty")
    with (
        sole_use(folder),
        failing_as("restore", folder / FILE_NAME),
        tempfile.TemporaryDirectory(prefix="restoring-", dir=folder) as scratch,
    ):
        ready = folder / "restored.partial"
        copy_database(backup, Path(scratch, FILE_NAME))
        with Database(Path(scratch)) as database:
            state = database.write_now(_doubt_all)
            database.write_now(lambda connection: _mark(connection, backup))
        copy_database(database.path, ready)
        replaced = _set_aside(folder / FILE_NAME)
        ready.replace(folder / FILE_NAME)
        flush(folder)
    return Restored(state, replaced)


def _doubt_all(connection: Connection) -> CellState:
    """Anything may have happened since. A task that ran then must not start on another bottle."""
    state = load_state(connection)
    stamp = Stamp(load_cell_time(connection, 1), datetime.now(UTC), log.COMMAND_LINE)
    events: list[Event] = [AlarmRaised("cell_unverified", "", RESTORED)]
    for spot, sample in state.bottles.items():
        if (work := sample.work) and not work.timed:
            state = state.with_sample(
                replace(sample, work=replace(work, verdict=None, seen_stopped=False))
            )
            failure = work.failure or "it was under way when the restored backup was taken"
            message = f"Nobody knows how {spot.station} ended its task on {sample.id}: {failure}"
            events.append(TaskFailed(sample.id, spot.station, work.task, failure))
            events.append(AlarmRaised("task_failed", spot.station, message))
    for event in events:
        state = event.apply(state, stamp)
    state = replace(state, answer=None, withdraw_from=None, last_restored=state.last_sample)
    log.append(connection, [Entry(stamp, event) for event in events])
    save_samples(connection, state.bottles.values())
    # The old reading stays, so that start-up counts the time since the backup.
    save_state(connection, state, load_clocks(connection) or Clocks.read(stamp.time, 1))
    return state


def _mark(connection: Connection, backup: Path) -> None:
    """Clients hold cursors from after the backup, so event ids leap past any that were given."""
    name = backup.name.encode(errors="replace").decode()
    log.note(connection, DatabaseRestored(name), log.COMMAND_LINE)
    last = log.last_event(connection)
    leap = max(last, time.time_ns() // 10**6)
    connection.execute(update(schema.events).where(schema.events.c.id == last).values(id=leap))


def _set_aside(path: Path) -> Path | None:
    """Byte for byte, as it may be damaged. Its log must not be played into the new database."""
    kept = path.with_name(f"replaced-{dated()}.db")
    if path.exists():
        make_private(kept)
        shutil.copyfile(path, kept)
        flush(kept)
    for suffix in ("-wal", "-shm"):
        if (beside := path.with_name(path.name + suffix)).exists():
            beside.replace(kept.with_name(kept.name + suffix))
    return kept if kept.exists() else None
