"""Whole copies of a database that may be in use."""

import re
import secrets
import sqlite3
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

from supervisor.errors import StoreError
from supervisor.store.failures import failing_as
from supervisor.store.folder import flush, make_folder, make_private

BACKUP_NAME = re.compile(r"cell-[0-9]{8}T[0-9]{6}\.[0-9]{3}Z\.db")


def back_up(source: Path, folder: Path, keep: int | None = None) -> Path:
    """A new, dated file in the folder. Older ones go only once this one is known to be sound."""
    make_folder(folder)
    target = folder / f"cell-{dated()}.db"
    copy_database(source, target)
    # By name, but never the new one: the clock may have been set back.
    others = [p for p in folder.iterdir() if BACKUP_NAME.fullmatch(p.name) and p != target]
    for old in sorted(others, reverse=True)[keep - 1 :] if keep else ():
        old.unlink(missing_ok=True)
    return target


def dated() -> str:
    now = datetime.now(UTC)
    return f"{now:%Y%m%dT%H%M%S}.{now.microsecond // 1000:03}Z"


def copy_database(source: Path, target: Path) -> None:
    """The target appears whole and checked, as one file, or not at all."""
    partial = target.with_name(f"{target.name}.{secrets.token_hex(4)}.partial")
    with failing_as(f"copy {source} to", target):
        make_private(partial)
        try:
            with (
                closing(sqlite3.connect(source)) as live,
                closing(sqlite3.connect(partial)) as copy,
            ):
                # One step is one snapshot. In several, each write would make it start over.
                live.backup(copy)
                copy.execute("PRAGMA journal_mode = DELETE")
                (finding,) = copy.execute("PRAGMA quick_check(1)").fetchone()
            if finding != "ok":
                raise StoreError(f"{source} is damaged: {finding.splitlines()[-1]}")
            flush(partial)
            partial.replace(target)
            flush(target.parent)
        finally:
            partial.unlink(missing_ok=True)
