"""Routes of the treatment table."""

import asyncio
from functools import partial

from fastapi import APIRouter, Request
from pydantic import BaseModel

from supervisor.api.access import Lims, Service, Viewer
from supervisor.api.bodies import Limit, Page
from supervisor.cell.treatment import Treatment
from supervisor.files.treatments import read_treatments
from supervisor.store.sample_types import list_types

router = APIRouter(tags=["sample types"])


class Imported(BaseModel):
    imported: int


@router.post("/sample-types/import")
async def import_types(request: Request, supervisor: Service, bearer: Lims) -> Imported:
    """The body is the file's bytes. Types are added or updated by code."""
    treatments = await asyncio.to_thread(read_treatments, await request.body(), supervisor.cell)
    await supervisor.save_types(treatments, bearer.name)
    return Imported(imported=len(treatments))


class SampleType(Treatment):
    retired: bool


@router.get("/sample-types")
async def list_sample_types(
    supervisor: Service, _: Viewer, limit: Limit = 1000, cursor: str = ""
) -> Page[SampleType]:
    """In order of code, the retired ones too."""
    found = await supervisor.database.browse(partial(list_types, after=cursor, limit=limit + 1))
    items = [SampleType(**vars(treatment), retired=retired) for treatment, retired in found]
    return Page[SampleType](
        items=items[:limit], next=items[limit - 1].code if items[limit:] else None
    )
