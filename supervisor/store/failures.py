"""Whatever goes wrong with a database, as one kind of error that names the file."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pydantic import ValidationError
from sqlalchemy.exc import DBAPIError

from supervisor.errors import StoreError

DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


@contextmanager
def failing_as(verb: str, path: Path) -> Iterator[None]:
    try:
        yield
    except (DBAPIError, sqlite3.Error, OSError, ValidationError) as error:
        raise StoreError(f"cannot {verb} {path}: {_cause(error)}") from error


def _cause(error: BaseException | None) -> str:
    if isinstance(error, DBAPIError):
        return _cause(error.orig)
    if isinstance(error, ValidationError):
        return f"a stored {error.title} is damaged; `a465 restore` brings back a backup"
    if getattr(error, "sqlite_errorcode", 0) & 0xFF in DAMAGE:
        return f"it is damaged, or no database ({error}); `a465 restore` brings back a backup"
    return getattr(error, "strerror", None) or str(error)
