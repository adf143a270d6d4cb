"""Routes that show samples and act on one."""

from collections.abc import Callable
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Path, Query, Response
from pydantic import Field

from supervisor.api.access import Lims, Operator, Service, Viewer
from supervisor.api.bodies import Body, Page, RackPosition, Reason, StrictRoute, Urgency, as_page
from supervisor.api.filters import SamplePaging
from supervisor.api.middleware.read_queue import Queued
from supervisor.api.reader import cancelled_by
from supervisor.api.views.sample import SampleView, view
from supervisor.api.views.snapshot import Snapshot
from supervisor.errors import NotFoundError
from supervisor.files.keys import stored_spellings
from supervisor.state.decisions import registration, tasks, verification
from supervisor.state.decisions import samples as actions
from supervisor.state.event import Event
from supervisor.state.sample import Sample
from supervisor.store.history import find_samples

router = APIRouter(tags=["samples"], route_class=StrictRoute)
Id = Annotated[
    str, Path(alias="id", description="Percent-encoded; it may hold slashes", examples=["L-1"])
]


class Position(Body):
    position: RackPosition


class Cancellation(Body):
    reason: Reason = Field(default="", examples=["sampled twice"])


class Reading(Body):
    value: float | None = Field(
        default=None,
        strict=True,
        allow_inf_nan=False,
        description="What the station shows. A measurement without it is marked invalid",
        examples=[1.204],
    )


class NewUrgency(Body):
    urgency: Urgency


@router.get("/samples", response_model=Page[SampleView])
async def list_samples(
    asked: Annotated[SamplePaging, Query()], supervisor: Service, read_queue: Queued, _: Viewer
) -> Response:
    """Past and present samples, in order of registration."""
    cursor, limit = int(asked.cursor or 0), asked.limit
    found = await supervisor.database.browse(
        partial(
            find_samples, search=asked.search(supervisor.cell.lab), cursor=cursor, limit=limit + 1
        )
    )
    snapshot = Snapshot(supervisor)
    items = await read_queue.write(
        found[:limit], lambda f: view(f.sample(), snapshot).model_dump_json()
    )
    return as_page(items, str(found[limit - 1].number) if found[limit:] else None)


@router.get("/samples/{id:path}")
async def get_sample(sample_id: Id, supervisor: Service, _: Viewer) -> SampleView:
    """Where it is, why it waits, when it will be done, and its trail and results."""
    return view(await find(supervisor, sample_id), Snapshot(supervisor))


@router.post("/samples/{id:path}/load")
async def load(sample_id: Id, body: Position, supervisor: Service, bearer: Lims) -> SampleView:
    """Say that its bottle now stands in this rack position."""
    action = partial(registration.load, cell=supervisor.cell, position=body.position)
    return await act_on(supervisor, sample_id, action, bearer.name)


@router.post("/samples/{id:path}/cancel")
async def cancel(
    sample_id: Id, supervisor: Service, bearer: Lims, body: Cancellation | None = None
) -> SampleView:
    """A bottle in the rack stays there. Any other is closed and taken to its lane."""
    reason = (body and body.reason) or cancelled_by(bearer.name)
    return await act_on(supervisor, sample_id, partial(actions.cancel, reason=reason), bearer.name)


@router.post("/samples/{id:path}/urgency")
async def change_urgency(
    sample_id: Id, body: NewUrgency, supervisor: Service, bearer: Lims
) -> SampleView:
    """The work is planned anew for it."""
    action = partial(actions.set_urgency, urgency=body.urgency)
    return await act_on(supervisor, sample_id, action, bearer.name)


@router.post("/samples/{id:path}/remove")
async def remove(sample_id: Id, supervisor: Service, bearer: Operator) -> SampleView:
    """Record that the bottle and its cap have been taken out by hand."""
    return await act_on(supervisor, sample_id, actions.remove, bearer.name)


@router.post("/samples/{id:path}/retry")
async def retry_task(sample_id: Id, supervisor: Service, bearer: Operator) -> SampleView:
    """Start its failed or overdue task again."""
    action = partial(actions.judge_task, verdict="retry")
    return await act_on(supervisor, sample_id, action, bearer.name)


@router.post("/samples/{id:path}/fail")
async def fail_task(sample_id: Id, supervisor: Service, bearer: Operator) -> SampleView:
    """Give up its task. Once the station has stopped, it is closed and taken to its lane."""
    action = partial(actions.judge_task, verdict="fail")
    return await act_on(supervisor, sample_id, action, bearer.name)


@router.post("/samples/{id:path}/stop")
async def stop_task(sample_id: Id, supervisor: Service, bearer: Operator) -> SampleView:
    """Tell its station to stop. The task has then failed, and the bottle stays there."""
    return await act_on(supervisor, sample_id, tasks.stop, bearer.name)


@router.post("/samples/{id:path}/elsewhere")
async def repeat_elsewhere(sample_id: Id, supervisor: Service, bearer: Operator) -> SampleView:
    """Repeat its failed or overdue task at another station. This one goes out of service."""
    action = partial(tasks.repeat_elsewhere, cell=supervisor.cell)
    return await act_on(supervisor, sample_id, action, bearer.name)


@router.post("/samples/{id:path}/task-finished")
async def task_finished(
    sample_id: Id, supervisor: Service, bearer: Operator, body: Reading | None = None
) -> SampleView:
    """Say that its task did finish, although the station has not reported that."""
    action = partial(tasks.call_finished, cell=supervisor.cell, value=body.value if body else None)
    return await act_on(supervisor, sample_id, action, bearer.name)


@router.post("/samples/{id:path}/already-finished")
async def already_finished(sample_id: Id, supervisor: Service, bearer: Operator) -> SampleView:
    """After a restore: it had finished since the backup. It ends `done`, with no new results."""
    return await act_on(supervisor, sample_id, verification.already_finished, bearer.name)


async def find(supervisor: Service, sample_id: str) -> Sample:
    for spelling in stored_spellings(sample_id):
        if sample := await supervisor.find(spelling):
            return sample
    raise NotFoundError(f"there is no sample {sample_id!r}")


async def act_on(
    supervisor: Service, sample_id: str, action: Callable[..., list[Event]], actor: str
) -> SampleView:
    sample_id = (await find(supervisor, sample_id)).id
    await supervisor.act(partial(action, sample_id=sample_id), actor)
    return view(await find(supervisor, sample_id), Snapshot(supervisor))
