"""One supervisor to a data folder."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from supervisor.errors import StoreError
from supervisor.store.folder import make_folder, make_private


@contextmanager
def sole_use(folder: Path) -> Iterator[None]:
    """The kernel drops the lock when the process dies, so a crash leaves nothing to clean up."""
    make_folder(folder)
    try:
        make_private(folder / "lock")
        lock = (folder / "lock").open("a+")
    except OSError as error:
        raise StoreError(f"cannot use {folder} as the data folder: {error.strerror}") from None
    with lock:
        lock.seek(0)
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            holder = lock.read().strip() or "unknown"
            raise StoreError(
                f"the data folder {folder} is in use by another supervisor (process {holder})"
            ) from None
        lock.truncate()
        try:
            os.write(lock.fileno(), str(os.getpid()).encode())
        except OSError as error:
            raise StoreError(f"cannot write in {folder}: {error.strerror}") from None
        yield
