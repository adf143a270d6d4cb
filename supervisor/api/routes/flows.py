"""The route that registers samples."""

import re
from dataclasses import replace
from functools import partial

from fastapi import APIRouter, Request, Response
from pydantic import Field

from supervisor.api.access import Lims, Service
from supervisor.api.flow_body import Rows, read_json, read_worklist
from supervisor.api.limits import BODY_BYTES
from supervisor.api.uploads import Uploaded, is_form, passed_over, read_aside, table_content
from supervisor.api.views.sample import SampleSummary, summary
from supervisor.api.views.snapshot import Snapshot
from supervisor.cell.lab import Lab
from supervisor.files.containers import ZIP_MARK
from supervisor.files.keys import without_decimals
from supervisor.service import Supervisor
from supervisor.store.sample_types import list_types
from supervisor.store.state import load_samples

router = APIRouter(tags=["samples"])

JSON_START = re.compile(rb"[\xef\xbb\xbf\xff\xfe\0\s]*(\{(?!\\rtf)|\[[\0\s]*[{\]])")
"""In any encoding of Unicode. No worklist starts so."""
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


class Registered(Uploaded):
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
    rows = await _rows(request, supervisor.cell.lab)
    await _match_codes(rows, supervisor)
    await _match_padded_ids(rows, supervisor)
    new = await supervisor.register(rows.good, bearer.name, rows.flaws)
    response.status_code = 201 if new else 200
    snapshot = Snapshot(supervisor, with_forecast=False)
    active = (snapshot.state.samples.get(asked.id) for asked in rows.good.values())
    return Registered(
        registered=new,
        samples=[summary(s, snapshot) for s in active if s],
        **passed_over(rows.ignored),
    )


async def _rows(request: Request, lab: Lab) -> Rows:
    body = await request.body()
    if is_form(request):
        return await read_aside(request, partial(_read_either, lab=lab))
    called_json = "json" in request.headers.get("content-type", "")
    # `curl -d` calls JSON a form.
    if (called_json and not body.startswith(ZIP_MARK)) or JSON_START.match(body):
        read = partial(read_json, lab=lab)
        return read(body) if len(body) <= BODY_BYTES else await read_aside(request, read)
    return await read_aside(request, partial(read_worklist, lab=lab))


def _read_either(file: bytes, lab: Lab) -> Rows:
    return (read_json if JSON_START.match(file) else read_worklist)(file, lab)


async def _match_codes(rows: Rows, supervisor: Supervisor) -> None:
    """Type 26.0 is type 26, unless the lab has one of just that code."""
    if all(without_decimals(asked.type) == asked.type for asked in rows.good.values()):
        return
    codes = {treatment.code for treatment, _ in await supervisor.database.browse(list_types)}
    for row, asked in rows.good.items():
        if asked.type not in codes and without_decimals(asked.type) in codes:
            rows.good[row] = replace(asked, type=without_decimals(asked.type))


async def _match_padded_ids(rows: Rows, supervisor: Supervisor) -> None:
    """Release 1.0.0 kept the blanks around an id, and such a sample may be sent again."""
    if rows.padded:
        known = await supervisor.database.read(partial(load_samples, ids=[*rows.padded.values()]))
        for row, padded in rows.padded.items():
            if padded in known:
                rows.good[row] = replace(rows.good[row], id=padded)
