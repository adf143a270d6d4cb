"""The route that registers samples."""

from fastapi import APIRouter, Response
from pydantic import AwareDatetime, BaseModel, Field

from supervisor.api.access import Lims, Service
from supervisor.api.bodies import Body
from supervisor.api.sample_view import SampleSummary, summary
from supervisor.api.situation import Situation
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
    flow: Flow, response: Response, supervisor: Service, bearer: Lims
) -> Registered:
    """All or nothing. The same again changes nothing, and answers 200."""
    rows = {row: Registration(**vars(asked)) for row, asked in enumerate(flow.samples, start=1)}
    new = await supervisor.register(rows, bearer.name)
    response.status_code = 201 if new else 200
    situation = Situation(supervisor)
    active = (situation.state.samples.get(asked.id) for asked in flow.samples)
    return Registered(registered=new, samples=[summary(s, situation) for s in active if s])
