import shutil
import sqlite3
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from supervisor.errors import StoreError
from supervisor.store import schema, upgrade
from supervisor.store.database import Database
from supervisor.store.state import load_state

LATER = """
from alembic import op
revision, down_revision = "9999", "{head}"
def upgrade():
    op.execute("CREATE TABLE later (id INTEGER)")
    op.execute("{then}")
"""


def execute(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(statement).fetchall()


@pytest.fixture
def path(tmp_path):
    with Database(tmp_path / "data") as database:
        return database.path


@pytest.fixture
def next_release(path, tmp_path, monkeypatch):
    """Installs a release with one more migration. It gives the revision before that."""

    def install(then="SELECT 1"):
        head = upgrade.revisions()[0]
        scripts = shutil.copytree(upgrade.SCRIPTS, tmp_path / "100% migrations")
        (scripts / "versions" / "9999_later.py").write_text(LATER.format(head=head, then=then))
        monkeypatch.setattr(upgrade, "SCRIPTS", str(scripts))
        upgrade.revisions.cache_clear()
        return head

    yield install
    upgrade.revisions.cache_clear()


def test_the_migrations_give_the_schema_that_the_code_uses(path):
    with Database(path.parent) as database:
        differences = database.read_now(
            lambda connection: compare_metadata(
                MigrationContext.configure(connection), schema.metadata
            )
        )
    assert differences == []


def test_a_backup_is_taken_before_a_migration(path, next_release):
    former = next_release()
    Database(path.parent).close()
    assert upgrade.revision_of(path) == "9999"
    assert upgrade.revision_of(path.with_name(f"before-upgrade-from-{former}.db")) == former


def test_a_migration_that_fails_changes_nothing(path, next_release):
    former = next_release("SELECT nothing_at_all")
    with pytest.raises(StoreError, match="nothing_at_all"):
        Database(path.parent)
    assert upgrade.revision_of(path) == former
    assert execute(path, "SELECT * FROM sqlite_master WHERE name = 'later'") == []


def test_a_command_beside_the_supervisor_does_not_migrate(path, next_release):
    former = next_release()
    with pytest.raises(StoreError, match="older a465"):
        Database(path.parent, may_upgrade=False)
    assert upgrade.revision_of(path) == former


def newer(path):
    execute(path, "UPDATE alembic_version SET version_num = '9999'")


def foreign(path):
    path.unlink()
    execute(path, "CREATE TABLE alembic_version AS SELECT '0001' AS version_num")


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (newer, "newer a465"),
        (foreign, "another program"),
        (lambda path: path.write_text("id,type\n" * 100), "damaged, or no database"),
        (lambda path: path.write_bytes(path.read_bytes()[:6000]), "damaged, or no database"),
    ],
    ids=["newer", "foreign", "text", "cut short"],
)
def test_a_file_that_cannot_be_used_is_refused_and_left_alone(path, spoil, cause):
    spoil(path)
    before = path.read_bytes()
    with pytest.raises(StoreError, match=cause):
        Database(path.parent)
    assert path.read_bytes() == before


def test_a_damaged_record_is_named_and_leaves_the_cell_unverified(path):
    execute(path, """INSERT INTO cell VALUES (1, '{"move": 3', '')""")
    with Database(path.parent) as database:
        state = database.read_now(load_state)
    assert state.unverified
    assert "The stored record of the arm" in state.alarm("cell_unverified").message


def test_nobody_else_can_read_the_files(path):
    path.chmod(0o604)
    with Database(path.parent) as database:
        database.read_now(load_state)
        modes = {p.name: p.stat().st_mode & 0o777 for p in (path.parent, *path.parent.iterdir())}
    assert modes == {"data": 0o700, "cell.db": 0o600, "cell.db-wal": 0o600, "cell.db-shm": 0o600}
