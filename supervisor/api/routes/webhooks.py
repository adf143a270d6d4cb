"""Routes that say where events are sent."""

from datetime import datetime
from enum import StrEnum
from typing import Annotated

from fastapi import APIRouter, Depends, Request
from pydantic import AfterValidator, BaseModel, BeforeValidator, Field, HttpUrl

from supervisor.api.access import Admin
from supervisor.api.bodies import Body, Number, Page, StrictRoute, whole
from supervisor.api.reader import say_if_any
from supervisor.errors import NotFoundError
from supervisor.state.event import Event
from supervisor.webhooks.courier import Courier
from supervisor.webhooks.dispatch import Dispatch

router = APIRouter(tags=["webhooks"], route_class=StrictRoute)


EventType = StrEnum(  # type: ignore[misc]
    "EventType", sorted(object.__new__(kind).name for kind in Event.__subclasses__())
)


def _plain(url: HttpUrl) -> HttpUrl:
    if url.username or url.password:
        raise ValueError("leave out the name and password: the signature tells who is sending")
    return url


class NewWebhook(Body):
    url: Annotated[HttpUrl, AfterValidator(_plain)] = Field(examples=["https://lims.example/cell"])
    types: list[EventType] = Field(
        default=[], max_length=100, description="Empty for all events", examples=[["sample_ended"]]
    )
    after: Annotated[int, Field(ge=0, le=2**53), BeforeValidator(whole)] | None = Field(
        default=None, description="Start after this event; by default, from now on"
    )


class WebhookView(BaseModel):
    id: int
    url: str
    types: list[str]
    created_at: datetime
    cursor: int = Field(description="The last event that was delivered, or is of another type")
    failures: int = Field(description="Attempts at the next event that have failed")
    last_error: str | None
    disabled_at: datetime | None = Field(description="Since its receiver answered 410, if it has")


class CreatedWebhook(WebhookView):
    secret: str = Field(description="To verify signatures with. It cannot be shown again")


async def _dispatch(request: Request) -> Dispatch:
    dispatch: Dispatch = request.app.state.dispatch
    return dispatch


Couriers = Annotated[Dispatch, Depends(_dispatch)]


@router.get("/webhooks")
async def list_webhooks(dispatch: Couriers, _: Admin) -> Page[WebhookView]:
    """Each with how far its receiver has got, and why it fails if it does."""
    return Page[WebhookView](items=[*map(_view, dispatch.couriers.values())], next=None)


@router.post("/webhooks", status_code=201)
async def add_webhook(body: NewWebhook, dispatch: Couriers, bearer: Admin) -> CreatedWebhook:
    """Events are posted in order, signed as Standard Webhooks, each until it gets a 2xx."""
    courier = await dispatch.add(str(body.url), body.types, body.after, bearer.name)
    return CreatedWebhook(**vars(_view(courier)), secret=courier.webhook.secret)


@router.post("/webhooks/{id}/enable")
async def enable_webhook(number: Number, dispatch: Couriers, _: Admin) -> WebhookView:
    """After a 410. It goes on where it stopped, so no event is lost."""
    if not (courier := dispatch.couriers.get(number)):
        raise NotFoundError(f"there is no webhook {number}")
    await courier.enable()
    return _view(courier)


@router.delete("/webhooks/{id}", status_code=204)
async def remove_webhook(number: Number, dispatch: Couriers, bearer: Admin) -> None:
    """Nothing more is sent to it."""
    await dispatch.remove(number, bearer.name)


def _view(courier: Courier) -> WebhookView:
    webhook = courier.webhook
    return WebhookView(
        id=webhook.id,
        url=webhook.url,
        types=[*webhook.types],
        created_at=webhook.created_at,
        cursor=courier.cursor,
        failures=courier.failures,
        last_error=say_if_any(courier.last_error),
        disabled_at=courier.disabled_at,
    )
