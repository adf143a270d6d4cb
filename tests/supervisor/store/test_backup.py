import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from supervisor.errors import StoreError
from supervisor.roles import Role
from supervisor.state.decisions.samples import judge_task
from supervisor.store.backup import back_up
from supervisor.store.database import Database
from supervisor.store.lock import sole_use
from supervisor.store.log import before_tail, events_after, last_event
from supervisor.store.restore import restore
from supervisor.store.tokens import create_token, list_tokens
from tests.supervisor.rig import Rig, in_virtual_time


def add_token(database, name):
    database.write_now(lambda connection: create_token(connection, name, Role.LIMS, "test"))


def names(folder):
    with Database(folder) as database:
        return [bearer.name for bearer in database.read_now(list_tokens)]


@pytest.fixture
def database(tmp_path):
    with Database(tmp_path / "data") as database:
        add_token(database, "first")
        yield database


@in_virtual_time
async def test_a_backup_from_the_middle_of_a_run_carries_on_once_restored(tmp_path):
    async with Rig(tmp_path / "data") as rig:
        (sample, _) = await rig.register("both", "acid")
        await rig.start()
        await rig.until_task(sample, "pump")
        await rig.crash()
        backup = back_up(rig.database.path, tmp_path / "backups")
        rig.database.close()
        shutil.rmtree(rig.folder)
        restored, before = restore(backup, rig.folder).state.samples, rig.state.samples
        assert restored[sample].work.failure
        unjudged = replace(
            restored[sample], work=before[sample].work, attempts=before[sample].attempts
        )
        assert {**restored, sample: unjudged} == before
        rig.database = Database(rig.folder)
        await rig.boot()
        assert not rig.state.running
        await rig.act(judge_task, sample_id=sample, verdict="retry")
        await rig.verify()
        await rig.recover()
        await rig.finish()
        await rig.assert_done()


@in_virtual_time
async def test_a_restored_backup_starts_no_task_that_was_under_way_then(tmp_path):
    async with Rig(tmp_path / "then") as rig:
        await rig.register("acid")
        await rig.start()
        await rig.until_task("acid1", "pump")
        backup = back_up(rig.database.path, tmp_path / "backups")
    restore(backup, tmp_path / "now")
    async with Rig(tmp_path / "now") as rig:
        await rig.verify()
        await rig.start()
        await rig.clock.sleep(1000)
        assert rig.world.log == []
        assert ("task_failed", "pump1") in rig.alarms()


def test_a_backup_neither_waits_for_a_write_nor_holds_half_of_one(database, tmp_path):
    def write_and_back_up(connection):
        create_token(connection, "half made", Role.LIMS, "test")
        return back_up(database.path, tmp_path / "backups")

    backup = database.write_now(write_and_back_up)
    assert list(backup.parent.iterdir()) == [backup]
    assert backup.stat().st_mode & 0o777 == 0o600
    restore(backup, tmp_path / "elsewhere")
    assert names(tmp_path / "elsewhere") == ["first"]


def test_only_the_newest_backups_are_kept_and_no_other_file_goes(database, tmp_path):
    others = [tmp_path / name for name in ("cell-of-mine.db", "cell-29990101T000000.000Z.db")]
    for path in (*others, tmp_path / "cell-20200101T000000.000Z.db"):
        path.touch()
    backup = back_up(database.path, tmp_path, keep=2)
    assert set(tmp_path.glob("*.db")) == {backup, *others}


def test_a_damaged_database_gives_no_backup_and_costs_no_old_one(database, tmp_path):
    good = back_up(database.path, tmp_path / "backups")
    database.close()
    with database.path.open("r+b") as file:
        file.seek(3 * 4096)
        file.write(b"\xff" * 4096)
    with pytest.raises(StoreError, match="damaged"):
        back_up(database.path, tmp_path / "backups", keep=1)
    assert list(good.parent.iterdir()) == [good]
    restore(good, database.path.parent)
    assert names(database.path.parent) == ["first"]


def test_what_a_crash_left_is_set_aside_and_event_ids_never_repeat(database, tmp_path):
    backup = back_up(database.path, tmp_path / "backups")
    add_token(database, "second")
    add_token(database, "third")
    cursor = database.read_now(last_event)
    crashed = shutil.copytree(database.path.parent, tmp_path / "crashed")
    replaced = restore(backup, crashed).replaced
    assert names(crashed) == ["first"]
    with closing(sqlite3.connect(replaced)) as former:
        assert former.execute("SELECT count(*) FROM tokens").fetchone() == (3,)
    with Database(crashed) as restored:
        add_token(restored, "fourth")
        news = restored.read_now(lambda connection: events_after(connection, cursor, 10))
    assert [event.type for event in news] == ["database_restored", "token_created"]


@pytest.mark.parametrize("length", [0, 1, 2, 3, 4])
def test_the_tail_of_the_log_is_counted_across_a_restore(database, tmp_path, length):
    restore(back_up(database.path, tmp_path / "backups"), tmp_path / "restored")
    with Database(tmp_path / "restored") as restored:
        whole = restored.read_now(lambda c: events_after(c, 0, 10))
        tail = restored.read_now(lambda c: events_after(c, before_tail(c, length), 10))
    assert len(whole) == 3
    assert tail == whole[max(0, 3 - length) :]


@pytest.mark.parametrize(("content", "cause"), [(b"", "empty"), (b"notes" * 99, "no database")])
def test_what_is_no_backup_is_not_restored(database, tmp_path, content, cause):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(StoreError, match=cause):
        restore(tmp_path / "file", database.path.parent)
    assert names(database.path.parent) == ["first"]


def test_nothing_is_restored_under_a_running_supervisor(database, tmp_path):
    backup = back_up(database.path, tmp_path / "backups")
    with sole_use(database.path.parent), pytest.raises(StoreError, match="in use"):
        restore(backup, database.path.parent)
