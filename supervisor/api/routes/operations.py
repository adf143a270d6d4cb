"""Routes for whatever watches over the service. They tell nothing about any sample."""

from typing import Literal

from fastapi import APIRouter, HTTPException, Request
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from pydantic import BaseModel

from supervisor.api.access import Service, Viewer
from supervisor.errors import StoreError
from supervisor.store.log import last_event

router = APIRouter(tags=["operations"])


class Health(BaseModel):
    status: Literal["ok"]


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz")
async def get_health() -> Health:
    """The process answers."""
    return Health(status="ok")


@router.head("/readyz", include_in_schema=False)
@router.get("/readyz")
async def get_readiness(supervisor: Service) -> Health:
    """Samples can be registered. A cell that is paused or needs its operator is still ready."""
    if supervisor.stopping:
        raise HTTPException(503, "the supervisor is stopping")
    try:
        await supervisor.database.read(last_event)
    except StoreError:
        raise HTTPException(503, "the store cannot be read") from None
    if supervisor.journal.failing:
        raise HTTPException(503, "the last write to the store has failed")
    return Health(status="ok")


@router.get("/metrics", response_class=PlainTextResponse)
async def get_metrics(request: Request, _: Viewer) -> PlainTextResponse:
    """In Prometheus's text format."""
    text = generate_latest(request.app.state.metrics.registry)
    return PlainTextResponse(text, media_type=CONTENT_TYPE_PLAIN_0_0_4)
