"""Routes of the exit's lanes."""

from datetime import datetime
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Path
from pydantic import BaseModel, Field

from supervisor.api.access import Operator, Service, Viewer
from supervisor.api.bodies import Body, StrictRoute
from supervisor.api.middleware.read_queue import Queued
from supervisor.api.views.lanes import LaneView, lane_views
from supervisor.errors import NotFoundError
from supervisor.state.lanes import LaneCollected
from supervisor.state.sample import SampleState
from supervisor.store.lanes import ids_in_lane, last_in_lane, mark_collected
from supervisor.store.records import Record

router = APIRouter(tags=["cell"], route_class=StrictRoute)
MOST_LISTED = 100


class LaneBottle(BaseModel):
    id: str
    name: str
    urgency: int
    state: SampleState
    valid: bool = Field(description="False if a measurement is invalid, or its results are marked")
    ended_at: datetime | None


class LaneWithBottles(LaneView):
    bottles: list[LaneBottle] = Field(description=f"The last {MOST_LISTED}, as they came")


class Lanes(BaseModel):
    items: list[LaneWithBottles]


class Collection(Body):
    samples: list[str] | None = Field(
        default=None,
        max_length=1000,
        description="Only these, so that a bottle that has come since you looked stays listed",
    )


class Collected(BaseModel):
    collected: int


@router.get("/lanes")
async def list_lanes(supervisor: Service, read_queue: Queued, _: Viewer) -> Lanes:
    """Each lane, with the bottles that have not been collected from it."""
    items = []
    for lane in lane_views(supervisor.cell, supervisor.state):
        read = partial(last_in_lane, lane=lane.lane, limit=MOST_LISTED)
        found = await supervisor.database.browse(read) if lane.count else []
        items.append(LaneWithBottles(**vars(lane), bottles=await read_queue.write(found, _bottle)))
    return Lanes(items=items)


@router.post("/lanes/{lane}/collect")
async def collect_lane(
    lane: Annotated[int, Path(ge=1, le=999, examples=[4])],
    supervisor: Service,
    bearer: Operator,
    body: Collection | None = None,
) -> Collected:
    """Its bottles have been taken away. Saying it twice changes nothing."""
    journal = supervisor.journal
    if lane > supervisor.cell.exit.lanes:
        raise NotFoundError(f"the exit has lanes 1 to {supervisor.cell.exit.lanes}")
    async with journal.requests:
        ids = await supervisor.database.read(partial(ids_in_lane, lane=lane))
        if body and body.samples is not None:
            ids = [key for key in ids if key in body.samples]
        events = [LaneCollected(lane, tuple(ids))] if ids else []
        mark = partial(mark_collected, ids=ids, at=supervisor.clock.wall())
        await journal.commit(lambda _: events, bearer.name, mark)
    return Collected(collected=len(ids))


def _bottle(found: Record) -> LaneBottle:
    sample = found.sample()
    return LaneBottle(
        id=sample.id,
        name=sample.treatment.name,
        urgency=sample.urgency,
        state=sample.state,
        valid=sample.has_sound_results,
        ended_at=sample.ended_at,
    )
