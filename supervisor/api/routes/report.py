"""The route of the manager's report."""

import asyncio
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Request

from supervisor.api.access import Service, Viewer
from supervisor.api.filters import Period
from supervisor.errors import Flaw, InputError
from supervisor.report.figures import Report
from supervisor.report.making import Asked, make_report
from supervisor.store.past_faults import as_faults

router = APIRouter(tags=["results"])


@router.get("/report")
async def get_report(
    request: Request, period: Annotated[Period, Query()], supervisor: Service, _: Viewer
) -> Report:
    """Figures of the samples that ended in a period; by default, of all that have ended."""
    since, before = period.bounds(supervisor.cell.lab)
    if since and before and before < since:
        flaw = Flaw("it should not be earlier than `since`", field="before")
        raise InputError("the request is not valid", [flaw])
    standing = as_faults(supervisor.state.alarms, supervisor.clock.wall())
    asked = Asked(supervisor.cell, since, before, supervisor.clock.speed, standing)
    # Not in line with other long reads: years take seconds, and the event streams would wait.
    async with request.app.state.making_a_report:
        return await asyncio.to_thread(
            supervisor.database.read_now, partial(make_report, asked=asked)
        )
