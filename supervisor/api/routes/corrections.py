"""Routes for a bottle in a person's hand: where it goes, a mistake put right, another run."""

from collections.abc import Callable
from functools import partial

from fastapi import APIRouter
from pydantic import Field

from supervisor.api.access import Lims, Service
from supervisor.api.bodies import Body, Key, RackPosition, StrictRoute
from supervisor.api.routes.samples import Id, Position, act_on, find
from supervisor.api.views.sample import SampleView, view
from supervisor.api.views.snapshot import Snapshot
from supervisor.errors import Flaw, InputError
from supervisor.state.decisions import corrections
from supervisor.state.event import Event
from supervisor.store.sample_types import types_in_use

router = APIRouter(tags=["samples"], route_class=StrictRoute)


class NewType(Body):
    type: Key = Field(examples=["26"])


class WantedPosition(Body):
    position: RackPosition | None = None


@router.post("/samples/{id:path}/offer")
async def offer_position(
    sample_id: Id, supervisor: Service, _: Lims, body: WantedPosition | None = None
) -> SampleView:
    """Its bottle is in somebody's hand. It has a `load_at` now, which is kept for five minutes."""
    sample = await find(supervisor, sample_id)
    supervisor.published_plan.take_in_hand(sample.id, body.position if body else None)
    return view(sample, Snapshot(supervisor))


@router.post("/samples/{id:path}/unload")
async def unload(sample_id: Id, supervisor: Service, bearer: Lims) -> SampleView:
    """Its bottle is not in the rack after all. It is `registered` again."""
    return await act_on(supervisor, sample_id, corrections.unload, bearer.name)


@router.post("/samples/{id:path}/position")
async def change_position(
    sample_id: Id, body: Position, supervisor: Service, bearer: Lims
) -> SampleView:
    """Its bottle stands in this rack position instead."""
    action = partial(corrections.change_position, cell=supervisor.cell, position=body.position)
    return await act_on(supervisor, sample_id, action, bearer.name)


@router.post("/samples/{id:path}/type")
async def change_type(
    sample_id: Id, body: NewType, supervisor: Service, bearer: Lims
) -> SampleView:
    """Until the arm has had it, it can be given another type's treatment."""
    types = await supervisor.database.read(partial(types_in_use, codes=[body.type]))
    if body.type not in types:
        flaw = Flaw("there is no such sample type, or it is retired", None, "type", body.type)
        raise InputError("the type was not changed", [flaw])
    action = partial(corrections.change_type, cell=supervisor.cell, treatment=types[body.type])
    return await act_on(supervisor, sample_id, action, bearer.name)


@router.post("/samples/{id:path}/uncancel")
async def undo_cancel(sample_id: Id, supervisor: Service, bearer: Lims) -> SampleView:
    """For a sample that was cancelled before the arm had it."""
    return await _bring_back(supervisor, sample_id, corrections.undo_cancel, bearer.name)


@router.post("/samples/{id:path}/rerun")
async def rerun(sample_id: Id, supervisor: Service, bearer: Lims) -> SampleView:
    """An ended sample is registered again, with its type as it is now. `runs` has the past."""
    former = (await find(supervisor, sample_id)).treatment
    types = await supervisor.database.read(partial(types_in_use, codes=[former.code]))
    action = partial(corrections.rerun, treatment=types.get(former.code, former))
    return await _bring_back(supervisor, sample_id, action, bearer.name)


async def _bring_back(
    supervisor: Service, sample_id: str, action: Callable[..., list[Event]], actor: str
) -> SampleView:
    """Only a client changes a sample that has ended, so what is read under their lock holds."""
    decide = partial(action, cell=supervisor.cell, simulated=supervisor.hardware.simulated)
    async with supervisor.journal.requests:
        sample = await find(supervisor, sample_id)
        await supervisor.journal.commit(lambda state: decide(state, sample=sample), actor)
    return view(await find(supervisor, sample.id), Snapshot(supervisor))
