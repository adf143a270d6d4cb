"""The route that registers samples."""

import asyncio

from fastapi import APIRouter, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import AwareDatetime, BaseModel, Field, ValidationError

from supervisor.api.access import Lims, Service
from supervisor.api.bodies import Body
from supervisor.api.sample_view import SampleSummary, summary
from supervisor.api.situation import Situation
from supervisor.files.worklists import read_worklist
from supervisor.state.sample import Registration

router = APIRouter(tags=["samples"])


class NewSample(Body):
    id: str = Field(min_length=1, max_length=128)
    type: str = Field(min_length=1, max_length=128)
    position: int | None = Field(default=None, strict=True)
    urgency: int | None = Field(default=None, ge=0, le=2, strict=True)
    sampled_at: AwareDatetime | None = None


class Flow(Body):
    samples: list[NewSample] = Field(min_length=1, max_length=1000)


class Registered(BaseModel):
    registered: int = Field(description="How many of the samples were new")
    samples: list[SampleSummary] = Field(description="Those of the flow that are unfinished")


@router.post("/flows", status_code=201)
async def register_flow(
    request: Request, response: Response, supervisor: Service, bearer: Lims
) -> Registered:
    """All or nothing. The same again changes nothing, and answers 200."""
    body = await request.body()
    if "json" in request.headers.get("content-type", "json"):
        try:
            flow = Flow.model_validate_json(body)
        except ValidationError as error:
            errors = [{**item, "loc": ("body", *item["loc"])} for item in error.errors()]
            raise RequestValidationError(errors) from None
        rows = {row: Registration(**vars(asked)) for row, asked in enumerate(flow.samples, start=1)}
    else:
        rows = {
            r.row: Registration(r.id, r.type, r.position, r.urgency, r.sampled_at)
            for r in await asyncio.to_thread(read_worklist, body)
        }
    new = await supervisor.register(rows, bearer.name)
    response.status_code = 201 if new else 200
    situation = Situation(supervisor)
    active = (situation.state.samples.get(asked.id) for asked in rows.values())
    return Registered(registered=new, samples=[summary(s, situation) for s in active if s])
