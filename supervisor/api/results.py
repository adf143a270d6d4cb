"""Routes that export samples as CSV."""

from collections.abc import AsyncIterator
from typing import Annotated

from fastapi import APIRouter, Query
from sqlalchemy import Connection

from supervisor.api.access import Service, Viewer
from supervisor.api.downloads import CsvFile, saved_as
from supervisor.api.filters import SampleFilter
from supervisor.api.result_tables import ATTEMPTS, RESULTS, TRAIL, Table
from supervisor.store.database import Database
from supervisor.store.history import find_samples

router = APIRouter(tags=["results"], default_response_class=CsvFile)
Asked = Annotated[SampleFilter, Query()]

PAGE = 50
"""Each page is a short read of its own, so a slow client holds nothing."""


@router.get("/results.csv")
async def export_results(asked: Asked, supervisor: Service, _: Viewer) -> CsvFile:
    """One row per sample and result. A missing value is FAILED, CANCELLED or PENDING."""
    return await _export(supervisor.database, RESULTS, asked)


@router.get("/trail.csv")
async def export_trail(asked: Asked, supervisor: Service, _: Viewer) -> CsvFile:
    """One row for each station that a sample has been at."""
    return await _export(supervisor.database, TRAIL, asked)


@router.get("/attempts.csv")
async def export_attempts(asked: Asked, supervisor: Service, _: Viewer) -> CsvFile:
    """One row for each time that a task was started."""
    return await _export(supervisor.database, ATTEMPTS, asked)


async def _export(database: Database, table: Table, asked: SampleFilter) -> CsvFile:
    cursor = 0

    def next_page(connection: Connection) -> str | None:
        nonlocal cursor
        samples = find_samples(connection, asked.search(), cursor, PAGE)
        if not samples:
            return None
        cursor = samples[-1].number
        return "".join(map(table.lines, samples))

    async def pages(page: str | None) -> AsyncIterator[str]:
        yield table.heading
        while page is not None:
            yield page
            page = await database.browse(next_page)

    # The first page is read before the answer begins, while a failure can still be told.
    return CsvFile(pages(await database.browse(next_page)), headers=saved_as(table.name))
