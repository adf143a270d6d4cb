"""Routes of the treatment table. A sample keeps its treatment, unless a change is applied to it."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Path, Query, Request
from pydantic import ConfigDict, Field, StrictBool, field_validator
from sqlalchemy import Connection

from supervisor.api.access import Lims, Service, Viewer
from supervisor.api.bodies import Key, Limit, Page, StrictRoute, whole
from supervisor.api.limits import PAGE_ITEMS
from supervisor.api.uploads import Uploaded, passed_over, read_aside, table_content
from supervisor.api.views.downloads import CsvFile, saved_as
from supervisor.api.views.type_changes import TypeChange, type_changes
from supervisor.cell.treatment import Treatment
from supervisor.errors import Flaw, InputError
from supervisor.files.treatments import read_treatments, write_treatments
from supervisor.store.sample_types import find_type, list_types, retire_type

router = APIRouter(tags=["sample types"], route_class=StrictRoute)
Code = Annotated[Key, Path(description="Percent-encoded; it may hold slashes", examples=["26"])]
ForWaiting = Annotated[
    bool,
    Query(description="Also for the samples that are registered, and that the arm has not had"),
]

EXAMPLE = Treatment(
    code="26", name="Brine", urgency=1, bottle="PLT500", matrix="SAUMURE", pump_s=600, lane=4
)


class Imported(Uploaded):
    imported: int = Field(description="0 in a preview")
    changes: list[TypeChange]
    unchanged: int
    applied: int = Field(description="How many waiting samples have been given a new treatment")


NUMBERS = [
    n for n, field in Treatment.model_fields.items() if field.annotation in (int, int | None)
]


class SampleType(Treatment):
    retired: bool = Field(description="No new sample may be of this type")


class SavedType(SampleType):
    applied: int = Field(description="How many waiting samples have been given this treatment")


class EditedType(Treatment):
    """What a GET has given can be changed and sent back."""

    model_config = ConfigDict(json_schema_extra={"examples": [EXAMPLE.model_dump()]})

    code: str = Field(default="", max_length=128, description="If given, the same as in the path")
    retired: StrictBool = False
    applied: int = Field(default=0, description="Passed over")

    _whole = field_validator(*NUMBERS, mode="before")(whole)


@router.post(
    "/sample-types/import",
    openapi_extra={
        "requestBody": {"required": True, "content": table_content(write_treatments([EXAMPLE]))}
    },
)
async def import_sample_types(
    request: Request,
    supervisor: Service,
    bearer: Lims,
    preview: Annotated[bool, Query(description="Save nothing, and say what would change")] = False,
    apply_to_waiting: ForWaiting = False,
) -> Imported:
    """The body is a treatment table as CSV, TSV or xlsx. Types are added or updated by code."""
    treatments = await read_aside(request, partial(read_treatments, cell=supervisor.cell))
    stored = {pair[0].code: pair for pair in await supervisor.database.browse(list_types)}
    changes, applied = type_changes(treatments, stored, supervisor.state), 0
    if not preview:
        applied = await supervisor.save_types(treatments, bearer.name, for_waiting=apply_to_waiting)
    return Imported(
        imported=0 if preview else len(treatments),
        changes=changes,
        unchanged=len(treatments) - len(changes),
        applied=applied,
        **passed_over(treatments.ignored),
    )


@router.get("/sample-types")
async def list_sample_types(
    supervisor: Service,
    _: Viewer,
    limit: Limit = PAGE_ITEMS,
    cursor: Annotated[str, Query(max_length=128, description="`next` of the page before")] = "",
) -> Page[SampleType]:
    """In order of code as text, the retired ones too."""
    found = await supervisor.database.browse(partial(list_types, after=cursor, limit=limit + 1))
    items = [_shown(*stored) for stored in found[:limit]]
    return Page[SampleType](items=items, next=items[-1].code if found[limit:] else None)


@router.get("/sample-types.csv", response_class=CsvFile)
async def export_sample_types(supervisor: Service, _: Viewer) -> CsvFile:
    """The types in use, as a table that can be imported again or given to `a465 plan`."""

    def table(connection: Connection) -> str:
        return write_treatments(t for t, retired in list_types(connection) if not retired)

    return CsvFile([await supervisor.database.browse(table)], headers=saved_as("sample-types"))


@router.get("/sample-types/{code:path}")
async def get_sample_type(code: Code, supervisor: Service, _: Viewer) -> SampleType:
    """One type, in use or retired."""
    return _shown(*await supervisor.database.read(partial(find_type, code=code)))


@router.put("/sample-types/{code:path}")
async def save_sample_type(
    code: Code,
    body: EditedType,
    supervisor: Service,
    bearer: Lims,
    apply_to_waiting: ForWaiting = False,
) -> SavedType:
    """Add a type or replace it. Registered samples are changed only with `apply_to_waiting`."""
    treatment = Treatment(**body.model_dump(exclude={"code", "retired", "applied"}), code=code)
    flaws = supervisor.cell.flaws(treatment)
    if body.code not in ("", code):
        flaws.append(Flaw(f"the path says {code!r}", field="code", value=body.code))
    if flaws:
        raise InputError("the type was not saved", flaws)
    applied = await supervisor.save_types(
        [treatment], bearer.name, retired=body.retired, for_waiting=apply_to_waiting
    )
    return SavedType(**vars(treatment), retired=body.retired, applied=applied)


@router.delete("/sample-types/{code:path}")
async def retire_sample_type(code: Code, supervisor: Service, bearer: Lims) -> SampleType:
    """No new sample may be of this type. Saving or importing it again brings it back."""
    return _shown(
        await supervisor.administer(partial(retire_type, code=code, actor=bearer.name)), True
    )


def _shown(treatment: Treatment, retired: bool) -> SampleType:
    return SampleType(**vars(treatment), retired=retired)
