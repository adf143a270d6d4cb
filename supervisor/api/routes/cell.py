"""Routes that show and operate the cell."""

import asyncio
from contextlib import suppress
from functools import partial
from typing import Annotated, Literal

from fastapi import APIRouter, Path
from pydantic import Field

from planner import Plan
from supervisor.api.access import Operator, Service, Viewer
from supervisor.api.bodies import Body, Key, Number, Reason, StrictRoute
from supervisor.api.middleware.read_queue import Queued
from supervisor.api.views.cell import CellView, cell_view
from supervisor.api.views.plan import PlanView
from supervisor.api.views.sample import summary
from supervisor.api.views.snapshot import Snapshot
from supervisor.files.plans import plan_document
from supervisor.roles import Role
from supervisor.state.cell import Found
from supervisor.state.decisions import cell as actions
from supervisor.state.decisions import verification
from supervisor.store.journal import Decision

router = APIRouter(tags=["cell"], route_class=StrictRoute)

BOTTLES_A_TURN = 25
PATIENCE = 3
"""In wall seconds: how long an answer waits for the arm to rest, or for a plan."""


Station = Annotated[str, Path(examples=["pump2"])]


class Resolution(Body):
    found: Found = Field(examples=["source"])


class Outage(Body):
    reason: Reason = Field(default="", examples=["new tubing"])


class Verification(Body):
    as_listed: Literal[True] = Field(
        description="It holds just the bottles and caps of `GET /cell`"
    )


class Holder(Body):
    holder: Key | None = Field(
        default=None, description="By default the token's name", examples=["Night shift"]
    )


@router.get("/cell")
async def get_cell(supervisor: Service, read_queue: Queued, _: Viewer) -> CellView:
    """Its state, the arm, the stations, the bottles in it, what to load next, and the alarms."""
    snapshot = Snapshot(supervisor)
    bottles = list(snapshot.state.bottles.values())
    summaries = await read_queue.write(bottles, partial(summary, snapshot=snapshot), BOTTLES_A_TURN)
    return cell_view(snapshot, summaries)


@router.get("/plan")
async def get_plan(supervisor: Service, _: Viewer) -> PlanView:
    """The moves that have not begun, in seconds from `origin` in cell time."""
    with suppress(TimeoutError):
        await asyncio.wait_for(supervisor.replanner.settled(), PATIENCE)
    forecast = supervisor.published_plan.forecast()
    plan = supervisor.rounds.with_bound(forecast) if forecast else Plan(())
    origin = forecast.origin if forecast else supervisor.clock.now()
    return PlanView(**plan_document(plan), origin=origin)


@router.post("/cell/start")
async def start(supervisor: Service, bearer: Operator) -> CellView:
    """Let the arm move. Refused while a move is in doubt, or the cell is unverified or locked."""
    await supervisor.start(bearer.name)
    return cell_view(Snapshot(supervisor))


@router.post("/cell/pause")
async def pause(supervisor: Service, bearer: Operator) -> CellView:
    """Stop after the move under way. Until it has ended the cell is `running` and `pausing`."""
    return await _come_to_rest(supervisor, actions.pause, bearer.name)


@router.post("/cell/wind-down")
async def wind_down(supervisor: Service, bearer: Operator) -> CellView:
    """Finish and close the open bottles, then pause. Start calls it off.

    A closed bottle is opened only if it stands in the way of an open one.
    """
    await supervisor.journal.commit(actions.wind_down, bearer.name)
    return cell_view(Snapshot(supervisor))


@router.post("/cell/lock")
async def lock(supervisor: Service, bearer: Operator, body: Holder | None = None) -> CellView:
    """Pause, and let nobody start the cell until it is unlocked. This is no safety device."""
    decide = partial(actions.lock, holder=(body and body.holder) or bearer.name)
    return await _come_to_rest(supervisor, decide, bearer.name)


@router.post("/cell/unlock")
async def unlock(supervisor: Service, bearer: Operator) -> CellView:
    """With the token that locked it, or an admin's. The cell stays paused."""
    decide = partial(actions.unlock, token=bearer.name, is_admin=bearer.role.includes(Role.ADMIN))
    return await _act(supervisor, decide, bearer.name)


@router.post("/cell/verify")
async def verify(body: Verification, supervisor: Service, bearer: Operator) -> CellView:
    """After a restore: say that the cell is as listed, and that the arm is raised and clear."""
    return await _act(supervisor, verification.verify, bearer.name)


@router.post("/cell/halt")
async def halt(supervisor: Service, bearer: Operator) -> CellView:
    """Stop the arm now. This is no emergency stop: use the hard-wired one for that."""
    await asyncio.shield(supervisor.executor.halt(bearer.name))
    return cell_view(Snapshot(supervisor))


@router.post("/cell/resolve")
async def resolve(body: Resolution, supervisor: Service, bearer: Operator) -> CellView:
    """Say where the bottle of the interrupted move is. Until Start, the answer can be changed."""
    decide = partial(actions.resolve, cell=supervisor.cell, found=body.found)
    return await _act(supervisor, decide, bearer.name)


@router.post("/stations/{station}/disable")
async def disable_station(
    station: Station, supervisor: Service, bearer: Operator, body: Outage | None = None
) -> CellView:
    """Take a station out of service. The work is planned around it."""
    reason = body.reason if body else ""
    decide = partial(actions.disable_station, cell=supervisor.cell, station=station, reason=reason)
    return await _act(supervisor, decide, bearer.name)


@router.post("/stations/{station}/enable")
async def enable_station(station: Station, supervisor: Service, bearer: Operator) -> CellView:
    """Put a station back in service, or say that the fault of an empty one is repaired."""
    decide = partial(actions.enable_station, cell=supervisor.cell, station=station)
    return await _act(supervisor, decide, bearer.name)


@router.post("/stations/{station}/confirm-stopped")
async def confirm_stopped(station: Station, supervisor: Service, bearer: Operator) -> CellView:
    """Say that you have seen a station that does not answer stand still. The arm may reach in."""
    decide = partial(verification.confirm_stopped, cell=supervisor.cell, station=station)
    return await _act(supervisor, decide, bearer.name)


@router.post("/alarms/{id}/acknowledge")
async def acknowledge_alarm(alarm: Number, supervisor: Service, bearer: Operator) -> CellView:
    """A warning goes. A fault stays listed until its cause has gone."""
    return await _act(supervisor, partial(actions.acknowledge, alarm_id=alarm), bearer.name)


async def _come_to_rest(supervisor: Service, decide: Decision, actor: str) -> CellView:
    """Not behind other clients' changes."""
    await supervisor.journal.commit(decide, actor)
    with suppress(TimeoutError):
        at_rest = supervisor.journal.until(lambda _: not supervisor.executor.on_shift)
        await asyncio.wait_for(at_rest, PATIENCE)
    return cell_view(Snapshot(supervisor))


async def _act(supervisor: Service, decide: Decision, actor: str) -> CellView:
    await supervisor.act(decide, actor)
    return cell_view(Snapshot(supervisor))
