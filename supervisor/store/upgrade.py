"""Bringing a database to the schema of this release."""

import sqlite3
from contextlib import closing
from functools import cache
from importlib.resources import files
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, Engine

from supervisor.errors import StoreError
from supervisor.store.backup import copy_database
from supervisor.store.failures import failing_as
from supervisor.store.runs import fill_runs

SCRIPTS = str(files("migrations"))
APPLICATION_ID = 0xA465
"""The first migration puts it in the header of the file."""


@cache
def revisions() -> list[str]:
    """The latest first."""
    return [script.revision for script in ScriptDirectory(SCRIPTS).walk_revisions()]


def revision_of(path: Path) -> str | None:
    """None if the file is empty. One that this release cannot use is refused, and left as it is."""
    with closing(sqlite3.connect(path, timeout=10, isolation_level=None)) as connection:
        connection.execute("BEGIN")
        if not connection.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
            return None
        if connection.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
            raise StoreError(f"{path} is the database of another program, not of a465")
        revision: str = connection.execute("SELECT * FROM alembic_version").fetchone()[0]
    if revision not in revisions():
        raise StoreError(
            f"{path} was written by a newer a465 (schema {revision}; this one knows up to "
            f"{revisions()[0]}): install that release again, or restore an older backup"
        )
    return revision


def is_outdated(path: Path) -> bool:
    with failing_as("open", path):
        return path.exists() and revision_of(path) not in (None, revisions()[0])


def upgrade(engine: Engine, path: Path, *, allowed: bool) -> None:
    """All steps are one transaction, and a copy of the database is kept first."""
    current = revision_of(path)
    if current == revisions()[0]:
        return
    if current is not None and not allowed:
        raise StoreError(f"{path} is from an older a465: start `a465 serve` once to upgrade it")
    with engine.begin() as connection:
        if current is not None:
            copy_database(path, path.with_name(f"before-upgrade-from-{current}.db"))
        _migrate(connection)
        fill_runs(connection)


def _migrate(connection: Connection) -> None:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", SCRIPTS.replace("%", "%%"))
    command.upgrade(config, "head")
