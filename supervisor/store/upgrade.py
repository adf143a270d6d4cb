"""Bringing a database to the schema of this release."""

from functools import cache
from importlib.resources import files
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection

from supervisor.errors import StoreError
from supervisor.store.backup import copy_database

SCRIPTS = str(files("migrations"))


@cache
def revisions() -> list[str]:
    """The latest first."""
    return [script.revision for script in ScriptDirectory(SCRIPTS).walk_revisions()]


def upgrade(connection: Connection, path: Path) -> None:
    """All steps are in the caller's transaction, and a copy of the database is kept first."""
    current = MigrationContext.configure(connection).get_current_revision()
    if current == revisions()[0]:
        return
    if current is not None:
        if current not in revisions():
            raise StoreError(
                f"{path} was written by a newer a465 (schema {current}; this one knows up to "
                f"{revisions()[0]}): install that release again, or restore an older backup"
            )
        copy_database(path, path.with_name(f"before-upgrade-from-{current}.db"))
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", SCRIPTS.replace("%", "%%"))
    command.upgrade(config, "head")
