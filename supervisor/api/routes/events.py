"""Routes of the event log: by cursor, and as a stream."""

import time
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Depends, Header, HTTPException, Query, Request, Response
from fastapi.responses import StreamingResponse
from sqlalchemy import Connection

from supervisor.api.access import Service, Viewer
from supervisor.api.bodies import Cursor, Limit, Page, as_page
from supervisor.api.limits import STREAMS
from supervisor.api.middleware.token_cache import TokenCache
from supervisor.errors import StoreError
from supervisor.store.feed import Feed
from supervisor.store.log import LoggedEvent, events_after, last_event

router = APIRouter(tags=["events"])
AFTER = Query(description="The `id` of the last event that you have")

HEARTBEAT_SECONDS = 5


class EventStream(StreamingResponse):
    media_type = "text/event-stream"


@router.get("/events", response_model=Page[LoggedEvent])
async def list_events(
    supervisor: Service, _: Viewer, after: Annotated[Cursor, AFTER] = "", limit: Limit = 100
) -> Response:
    """The log, oldest first. `next` is null when you have caught up: keep the last `id`."""

    def page(connection: Connection) -> Response:
        found = events_after(connection, int(after or 0), limit + 1)
        following = str(found[limit - 1].id) if found[limit:] else None
        return as_page((event.model_dump_json() for event in found[:limit]), following)

    return await supervisor.database.browse(page)


async def _place_for_a_stream(request: Request) -> AsyncIterator[None]:
    shared = request.app.state
    if shared.streams >= STREAMS:
        raise HTTPException(429, f"at most {STREAMS} streams may be open", {"Retry-After": "5"})
    shared.streams += 1
    try:
        yield
    finally:
        shared.streams -= 1


@router.get(
    "/events/stream", response_class=EventStream, dependencies=[Depends(_place_for_a_stream)]
)
async def stream_events(
    request: Request,
    supervisor: Service,
    _: Viewer,
    after: Annotated[Cursor, AFTER] = "",
    last_event_id: Annotated[Cursor, Header(description="It goes before `after`")] = "",
) -> EventStream:
    """Server-sent events, each with its `id` and its JSON as `data`. By default, from now on."""
    given = last_event_id or after
    cursor = int(given) if given else await supervisor.database.read(last_event)
    messages = _messages(
        supervisor.feed, cursor, request.app.state.token_cache, request.state.token
    )
    return EventStream(messages, headers={"X-Accel-Buffering": "no"})


async def _messages(
    feed: Feed, cursor: int, token_cache: TokenCache, token: str
) -> AsyncIterator[str]:
    # An id without data is no event, but a client that reconnects will go on from it.
    yield f": open\nid: {cursor}\n\n"
    last_word = time.monotonic()
    with suppress(StoreError):
        while not feed.closed:
            events = await feed.after(cursor)
            if not await token_cache.bearer(token):
                return
            if events:
                cursor, last_word = events[-1].id, time.monotonic()
                yield "".join(f"id: {e.id}\ndata: {e.model_dump_json()}\n\n" for e in events)
            elif time.monotonic() - last_word >= HEARTBEAT_SECONDS:
                last_word = time.monotonic()
                yield f": alive\nid: {cursor}\n\n"
