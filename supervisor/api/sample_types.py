"""Routes of the treatment table."""

import asyncio

from fastapi import APIRouter, Request
from pydantic import BaseModel

from supervisor.api.access import Lims, Service
from supervisor.files.treatments import read_treatments

router = APIRouter(tags=["sample types"])


class Imported(BaseModel):
    imported: int


@router.post("/sample-types/import")
async def import_types(request: Request, supervisor: Service, bearer: Lims) -> Imported:
    """The body is the file's bytes. Types are added or updated by code."""
    treatments = await asyncio.to_thread(read_treatments, await request.body(), supervisor.cell)
    await supervisor.save_types(treatments, bearer.name)
    return Imported(imported=len(treatments))
