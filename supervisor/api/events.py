"""Routes of the event log: by cursor, and as a stream."""

import time
from collections.abc import AsyncIterator
from contextlib import suppress
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Depends, Header, HTTPException, Query, Request
from fastapi.responses import StreamingResponse

from supervisor.api.access import Service, Viewer
from supervisor.api.bodies import Cursor, Limit, Page
from supervisor.errors import StoreError
from supervisor.service import Supervisor
from supervisor.store.log import LoggedEvent, events_after, last_event
from supervisor.store.tokens import bearer_of

router = APIRouter(tags=["events"])

MOST_STREAMS = 64
HEARTBEAT_SECONDS = 5


@router.get("/events")
async def list_events(
    supervisor: Service, _: Viewer, after: Cursor = 0, limit: Limit = 100
) -> Page[LoggedEvent]:
    found = await supervisor.database.browse(partial(events_after, after=after, limit=limit + 1))
    following = str(found[limit - 1].id) if len(found) > limit else None
    return Page[LoggedEvent](items=found[:limit], next=following)


async def _a_place(request: Request) -> AsyncIterator[None]:
    streams: set[int] = request.app.state.streams
    if len(streams) >= MOST_STREAMS:
        raise HTTPException(
            429, f"at most {MOST_STREAMS} streams may be open", {"Retry-After": "5"}
        )
    streams.add(id(request))
    try:
        yield
    finally:
        streams.remove(id(request))


@router.get("/events/stream", response_class=StreamingResponse)
async def stream_events(
    request: Request,
    supervisor: Service,
    _: Viewer,
    __: Annotated[None, Depends(_a_place)],
    after: Annotated[int | None, Query(ge=0, lt=2**63)] = None,
    last_event_id: Annotated[int | None, Header(ge=0, lt=2**63)] = None,
) -> StreamingResponse:
    """Server-sent events: those after `Last-Event-ID`, or else `after`, or else from now on."""
    cursor = after if last_event_id is None else last_event_id
    if cursor is None:
        cursor = await supervisor.database.read(last_event)
    token = request.headers["authorization"].split()[-1]
    return StreamingResponse(_messages(supervisor, token, cursor), media_type="text/event-stream")


async def _messages(supervisor: Supervisor, token: str, cursor: int) -> AsyncIterator[str]:
    yield ": open\n\n"
    last_word = time.monotonic()
    with suppress(StoreError):
        while not supervisor.feed.closed:
            events = await supervisor.feed.after(cursor)
            if not await supervisor.database.read(partial(bearer_of, token=token)):
                return
            if events or time.monotonic() - last_word > HEARTBEAT_SECONDS:
                last_word = time.monotonic()
                cursor = events[-1].id if events else cursor
                yield (
                    "".join(f"id: {e.id}\ndata: {e.model_dump_json()}\n\n" for e in events)
                    or ": alive\n\n"
                )
