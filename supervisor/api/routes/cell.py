"""Routes that show and operate the cell."""

import asyncio
from contextlib import suppress
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Path
from pydantic import Field

from planner import Plan
from supervisor.api.access import Operator, Service, Viewer
from supervisor.api.bodies import Body, Number, Reason, StrictRoute
from supervisor.api.middleware.read_queue import Queued
from supervisor.api.views.cell import CellView, cell_view
from supervisor.api.views.plan import PlanView
from supervisor.api.views.sample import summary
from supervisor.api.views.snapshot import Snapshot
from supervisor.files.plans import plan_document
from supervisor.state.cell import Found
from supervisor.state.decisions import cell as actions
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
    """Let the arm move. Refused while a move is in doubt."""
    await supervisor.start(bearer.name)
    return cell_view(Snapshot(supervisor))


@router.post("/cell/pause")
async def pause(supervisor: Service, bearer: Operator) -> CellView:
    """Stop after the move under way. Until it has ended the cell is `running` and `pausing`."""
    await supervisor.journal.commit(actions.pause, bearer.name)
    with suppress(TimeoutError):
        at_rest = supervisor.journal.until(lambda _: not supervisor.executor.on_shift)
        await asyncio.wait_for(at_rest, PATIENCE)
    return cell_view(Snapshot(supervisor))


@router.post("/cell/halt")
async def halt(supervisor: Service, bearer: Operator) -> CellView:
    """Stop the arm now. This is no emergency stop: use the hard-wired one for that."""
    await asyncio.shield(supervisor.executor.halt(bearer.name))
    return cell_view(Snapshot(supervisor))


@router.post("/cell/resolve")
async def resolve(body: Resolution, supervisor: Service, bearer: Operator) -> CellView:
    """Say where the bottle of the interrupted move is. The cell is then paused."""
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
    """Put a station back in service."""
    decide = partial(actions.enable_station, cell=supervisor.cell, station=station)
    return await _act(supervisor, decide, bearer.name)


@router.post("/alarms/{id}/acknowledge")
async def acknowledge_alarm(alarm: Number, supervisor: Service, bearer: Operator) -> CellView:
    """A warning goes. A fault stays listed until its cause has gone."""
    return await _act(supervisor, partial(actions.acknowledge, alarm_id=alarm), bearer.name)


async def _act(supervisor: Service, decide: Decision, actor: str) -> CellView:
    await supervisor.act(decide, actor)
    return cell_view(Snapshot(supervisor))
