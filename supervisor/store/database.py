"""The database of a data folder: one thread writes, others read, and none is the event loop."""

import asyncio
import sqlite3
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, Self, TypeVar

from sqlalchemy import URL, Connection, Engine, create_engine, event

from supervisor.errors import StoreError
from supervisor.store.failures import failing_as
from supervisor.store.folder import FILE_NAME, make_folder, make_private
from supervisor.store.upgrade import upgrade

T = TypeVar("T")
READERS = 2


class Database:
    """Opening it makes the folder if need be, and brings the schema up to date."""

    def __init__(self, folder: Path, *, may_upgrade: bool = True, durable: bool = True) -> None:
        """One that is not `durable` does not wait for the disk, and may not outlive a power cut."""
        self.path = folder / FILE_NAME
        # Taking the write lock at BEGIN makes a writer wait for another process, such as
        # `a465 token create`. Taking it at the first write would fail as "database is locked".
        self._writer = _engine(self.path, "BEGIN IMMEDIATE", 1, durable)
        self._reader = _engine(self.path, "BEGIN", READERS + 2, durable)
        self._writing = ThreadPoolExecutor(1, "store-writer")
        self._reading = ThreadPoolExecutor(READERS, "store-reader")
        self._browsing = ThreadPoolExecutor(1, "store-browser")
        try:
            make_folder(folder)
            with failing_as("open", self.path):
                make_private(self.path)
                upgrade(self._writer, self.path, allowed=may_upgrade)
        except StoreError:
            self.close()
            raise

    async def read(self, query: Callable[[Connection], T]) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._reading, self.read_now, query)

    async def browse(self, query: Callable[[Connection], T]) -> T:
        """For reads that may be long. They queue behind each other, and hold up nothing else."""
        loop = asyncio.get_running_loop()
        return await loop.run_in_executor(self._browsing, self.read_now, query)

    async def write(self, change: Callable[[Connection], T]) -> T:
        """One transaction, on the disk when this returns."""
        loop = asyncio.get_running_loop()
        return await loop.run_in_executor(self._writing, self.write_now, change)

    def read_now(self, query: Callable[[Connection], T]) -> T:
        with failing_as("read", self.path), self._reader.begin() as connection:
            return query(connection)

    def write_now(self, change: Callable[[Connection], T]) -> T:
        with failing_as("write", self.path), self._writer.begin() as connection:
            return change(connection)

    def close(self) -> None:
        self._writing.shutdown()
        self._reading.shutdown(cancel_futures=True)
        self._browsing.shutdown(cancel_futures=True)
        self._reader.dispose()
        self._writer.dispose()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _engine(path: Path, begin: str, connections: int, durable: bool) -> Engine:
    engine = create_engine(
        URL.create("sqlite", database=str(path)),
        pool_size=connections,
        max_overflow=0,
        # Left to itself, Python's sqlite3 begins no transaction for DDL or reads.
        connect_args={"isolation_level": None, "timeout": 10},
    )

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: Any) -> None:
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute(f"PRAGMA synchronous = {'FULL' if durable else 'OFF'}")
        # The log grows while a backup is read, and would otherwise keep that size for ever.
        connection.execute("PRAGMA journal_size_limit = 16777216")

    @event.listens_for(engine, "begin")
    def start(connection: Connection) -> None:
        connection.exec_driver_sql(begin)

    return engine
