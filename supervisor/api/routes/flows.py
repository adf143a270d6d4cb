"""The route that registers samples."""

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel, Field

from supervisor.api.access import Lims, Service
from supervisor.api.flow_body import Rows, read_json, read_worklist
from supervisor.api.limits import BODY_BYTES
from supervisor.api.uploads import read_aside, table_content
from supervisor.api.views.sample import SampleSummary, summary
from supervisor.api.views.snapshot import Snapshot

router = APIRouter(tags=["samples"])

EXAMPLE = {
    "samples": [
        {"id": "L-1", "type": "26", "position": 37},
        {"id": "2026/0312", "type": "308", "urgency": 0, "sampled_at": "2026-03-05T08:30:00+01:00"},
    ]
}
CONTENT = {
    "application/json": {"schema": {"$ref": "#/components/schemas/Flow"}, "example": EXAMPLE},
    **table_content("id,type,position\r\nL-2,26,38\r\nL-3,308,\r\n"),
}


class Registered(BaseModel):
    registered: int = Field(description="How many of the samples were new")
    samples: list[SampleSummary] = Field(
        description="Those of the flow that are unfinished. `expected_end` is null here"
    )


@router.post(
    "/flows",
    status_code=201,
    response_description="At least one sample was new",
    responses={200: {"model": Registered, "description": "All had been registered before"}},
    openapi_extra={"requestBody": {"required": True, "content": CONTENT}},
)
async def register_flow(
    request: Request, response: Response, supervisor: Service, bearer: Lims
) -> Registered:
    """All or nothing: a 422 names each bad row. The same again changes nothing, and answers 200.

    A known `id` with other content is a 409. The body is JSON, or a worklist as CSV, TSV or xlsx.
    """
    rows = await _rows(request)
    new = await supervisor.register(rows.good, bearer.name, rows.flaws)
    response.status_code = 201 if new else 200
    snapshot = Snapshot(supervisor, with_forecast=False)
    active = (snapshot.state.samples.get(asked.id) for asked in rows.good.values())
    return Registered(registered=new, samples=[summary(s, snapshot) for s in active if s])


async def _rows(request: Request) -> Rows:
    body = await request.body()
    # `curl -d` calls JSON a form, and no worklist starts with a brace.
    if "json" not in request.headers.get("content-type", "") and body.lstrip()[:1] != b"{":
        return await read_aside(request, read_worklist)
    return read_json(body) if len(body) <= BODY_BYTES else await read_aside(request, read_json)
