"""The files of a data folder, which only their owner may read."""

import os
from contextlib import suppress
from pathlib import Path

from supervisor.errors import StoreError

FILE_NAME = "cell.db"


def make_folder(folder: Path) -> None:
    if folder.is_dir():
        return
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        _give_to_owner(folder)
    except FileExistsError:
        raise StoreError(f"{folder} is a file, and a folder is needed") from None
    except OSError as error:
        raise StoreError(f"cannot make the folder {folder}: {error.strerror}") from None


def make_private(path: Path) -> None:
    """Made if need be. SQLite gives the files beside a database that database's mode."""
    with suppress(FileExistsError):
        path.touch(mode=0o600, exist_ok=False)
        _give_to_owner(path)
    if path.stat().st_mode & 0o007:
        path.chmod(path.stat().st_mode & 0o770)


def existing_database(folder: Path) -> Path:
    """For commands to which a mistyped folder must not look like an empty cell."""
    path = folder / FILE_NAME
    if not path.is_file():
        raise StoreError(f"{folder} is not a data folder: it has no {FILE_NAME}")
    return path


def flush(path: Path) -> None:
    """A file's content, or the names in a folder, onto the disk."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _give_to_owner(path: Path) -> None:
    """What root makes in the service's folder, with sudo, the service must be able to open."""
    owner = path.parent.stat()
    if os.geteuid() == 0 and owner.st_uid != 0:
        os.chown(path, owner.st_uid, owner.st_gid)
