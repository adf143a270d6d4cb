"""Routes that export samples as CSV or as a workbook."""

import asyncio
from collections.abc import AsyncIterator
from typing import Annotated

from fastapi import APIRouter, Query

from supervisor.api.access import Service, Viewer
from supervisor.api.filters import SampleFilter
from supervisor.api.middleware.read_queue import Queued, ReadQueue
from supervisor.api.views.downloads import CsvFile, XlsxFile, saved_as
from supervisor.api.views.result_tables import ATTEMPTS, RESULTS, TRAIL, Table
from supervisor.api.views.result_workbook import ResultWorkbook
from supervisor.store.history import find_samples
from supervisor.store.records import Record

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


@router.get("/results.xlsx", response_class=XlsxFile)
async def export_workbook(
    asked: Asked, supervisor: Service, read_queue: Queued, _: Viewer
) -> XlsxFile:
    """The rows of `results.csv` with urgency and turnaround, and a sheet with one row per sample.

    Times are those of the lab's zone.
    """
    with ResultWorkbook(supervisor.cell) as book:
        page = await _page_after(supervisor, asked, 0)
        while page:
            await read_queue.write(page, lambda found: book.add(found.sample()), a_turn=2)
            page = await _page_after(supervisor, asked, page[-1].number)
        content = await asyncio.to_thread(book.packed)
    return XlsxFile(content, headers=saved_as("results", "xlsx"))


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
    cell = supervisor.cell

    async def lines(page: list[Record]) -> AsyncIterator[str]:
        yield table.heading
        while page:
            yield "".join(
                await read_queue.write(page, lambda found: table.lines(found.sample(), cell))
            )
            page = await _page_after(supervisor, asked, page[-1].number)

    # The first page is read before the answer begins, while a failure can still be told.
    return CsvFile(lines(await _page_after(supervisor, asked, 0)), headers=saved_as(table.name))


async def _page_after(supervisor: Service, asked: SampleFilter, cursor: int) -> list[Record]:
    search = asked.search(supervisor.cell.lab)
    return await supervisor.database.browse(lambda c: find_samples(c, search, cursor, PAGE))
