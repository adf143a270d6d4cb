"""Routes of the event log."""

from functools import partial

from fastapi import APIRouter

from supervisor.api.access import Service, Viewer
from supervisor.api.bodies import Cursor, Limit, Page
from supervisor.store.log import LoggedEvent, events_after

router = APIRouter(tags=["events"])


@router.get("/events")
async def list_events(
    supervisor: Service, _: Viewer, after: Cursor = 0, limit: Limit = 100
) -> Page[LoggedEvent]:
    found = await supervisor.database.read(partial(events_after, after=after, limit=limit + 1))
    following = str(found[limit - 1].id) if len(found) > limit else None
    return Page[LoggedEvent](items=found[:limit], next=following)
