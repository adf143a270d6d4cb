"""Routes that export samples as CSV."""

from collections.abc import AsyncIterator
from typing import Annotated

from fastapi import APIRouter, Query

from supervisor.api.access import Service, Viewer
from supervisor.api.filters import SampleFilter
from supervisor.api.middleware.read_queue import Queued, ReadQueue
from supervisor.api.views.downloads import CsvFile, saved_as
from supervisor.api.views.result_tables import ATTEMPTS, RESULTS, TRAIL, Table
from supervisor.store.history import Found, find_samples

router = APIRouter(tags=["results"], default_response_class=CsvFile)
Asked = Annotated[SampleFilter, Query()]

PAGE = 200
"""Each page is a short read of its own, so a slow client holds nothing."""


@router.get("/results.csv")
async def export_results(
    asked: Asked, supervisor: Service, read_queue: Queued, _: Viewer
) -> CsvFile:
    """One row per sample and result. A missing value is FAILED, CANCELLED or PENDING."""
    return await _export(supervisor, read_queue, RESULTS, asked)


@router.get("/trail.csv")
async def export_trail(asked: Asked, supervisor: Service, read_queue: Queued, _: Viewer) -> CsvFile:
    """One row for each station that a sample has been at."""
    return await _export(supervisor, read_queue, TRAIL, asked)


@router.get("/attempts.csv")
async def export_attempts(
    asked: Asked, supervisor: Service, read_queue: Queued, _: Viewer
) -> CsvFile:
    """One row for each time that a task was started."""
    return await _export(supervisor, read_queue, ATTEMPTS, asked)


async def _export(
    supervisor: Service, read_queue: ReadQueue, table: Table, asked: SampleFilter
) -> CsvFile:
    database, cell = supervisor.database, supervisor.cell

    async def page_after(cursor: int) -> list[Found]:
        return await database.browse(lambda c: find_samples(c, asked.search(), cursor, PAGE))

    async def lines(page: list[Found]) -> AsyncIterator[str]:
        yield table.heading
        while page:
            yield "".join(
                await read_queue.write(page, lambda found: table.lines(found.sample(), cell))
            )
            page = await page_after(page[-1].number)

    # The first page is read before the answer begins, while a failure can still be told.
    return CsvFile(lines(await page_after(0)), headers=saved_as(table.name))
