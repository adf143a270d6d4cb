"""Reading a flow, as JSON or as a worklist, into its good rows and what is wrong with the rest."""

from dataclasses import dataclass, field

from fastapi import HTTPException
from pydantic import Field, ValidationError

from supervisor.api.bodies import Body, Key, LabMoment, RackPosition, Urgency, parse_json
from supervisor.api.error_responses import flaw_of
from supervisor.api.limits import FLOW_ROWS, JSON_FLOW_BYTES
from supervisor.cell.lab import Lab
from supervisor.errors import Flaw, InputError
from supervisor.files import worklists
from supervisor.files.table import Ignored
from supervisor.state.sample import Registration


class NewSample(Body):
    id: Key = Field(description="The LIMS's own. Sending it again registers nothing twice")
    type: Key = Field(description="The code of a sample type")
    position: RackPosition | None = Field(default=None, description="If it is in the rack already")
    urgency: Urgency | None = Field(default=None, description="By default that of its type")
    sampled_at: LabMoment | None = Field(
        default=None, description="Without a zone, it is in the lab's"
    )
    due: LabMoment | None = Field(default=None, description="It overrides its type's `response_s`")


class Flow(Body):
    samples: list[NewSample] = Field(min_length=1, max_length=FLOW_ROWS)


class _Envelope(Body):
    samples: list[object] = Field(min_length=1)


@dataclass
class Rows:
    """The good ones are still checked against the cell, so that one refusal names all."""

    good: dict[int, Registration] = field(default_factory=dict)
    flaws: list[Flaw] = field(default_factory=list)
    ignored: Ignored = field(default_factory=Ignored)
    padded: dict[int, str] = field(default_factory=dict)
    """The ids that came in JSON with blanks around them, as they came."""


def read_json(body: bytes, lab: Lab) -> Rows:
    if len(body) > JSON_FLOW_BYTES:
        raise HTTPException(413, f"a flow in JSON may have {JSON_FLOW_BYTES} bytes")
    try:
        samples = _Envelope.model_validate(parse_json(body)).samples
    except ValidationError as error:
        raise InputError('a flow is {"samples": […]}', _flaws(error)) from None
    _check_length(len(samples))
    rows = Rows()
    for row, sample in enumerate(samples, start=1):
        try:
            rows.good[row] = Registration(**vars(NewSample.model_validate(sample, context=lab)))
        except ValidationError as error:
            rows.flaws += _flaws(error, row)
        else:
            if isinstance(sample, dict) and sample["id"] != rows.good[row].id:
                rows.padded[row] = sample["id"]
    return rows


def read_worklist(body: bytes, lab: Lab) -> Rows:
    rows = Rows()

    def keep(r: worklists.WorklistRow) -> None:
        _check_length(len(rows.good) + 1)
        rows.good[r.row] = Registration(r.id, r.type, r.position, r.urgency, r.sampled_at, r.due)

    try:
        rows.ignored = worklists.read_worklist(body, lab, keep).ignored
    except InputError as error:
        if not rows.good or not error.flaws:
            raise
        rows.flaws += error.flaws
        for flaw in error.flaws:
            rows.good.pop(flaw.row or 0, None)
    return rows


def _check_length(rows: int) -> None:
    if rows > FLOW_ROWS:
        raise InputError(f"a flow may have {FLOW_ROWS} samples: send the rest as another")


def _flaws(error: ValidationError, row: int | None = None) -> list[Flaw]:
    """No more than a sample has fields, however many unknown keys it brings."""
    items = error.errors(include_url=False)[: len(NewSample.model_fields)]
    return [flaw_of(item, item["loc"], row) for item in items]
