"""The route behind the live Gantt chart."""

import asyncio
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

import planner
from supervisor.api.access import Service, Viewer
from supervisor.api.views.snapshot import Snapshot
from supervisor.api.views.timeline_past import Past, StayBar, TripBar, read_past
from supervisor.charts.rows import trips
from supervisor.replanning.agenda import Forecast
from supervisor.state.cell import CellState

router = APIRouter(tags=["cell"])

SHIFT, WEEK = 8 * 3600, 7 * 86_400


class Timeline(BaseModel):
    """Numbers are cell time in seconds. What lies before `time` is done; the rest is planned."""

    time: float
    now: datetime = Field(description="The date of `time`")
    end: float | None = Field(description="Of the plan, if the cell runs from now on")
    expected_end: datetime | None = Field(description="The date of `end`")
    bound: float | None = Field(description="No plan can end sooner. Null while none is proved")
    gap: float | None = Field(description="The share of the time left that could be saved at most")
    stays: list[StayBar] = Field(description="Of bottles at stations, the rack and the exit aside")
    trips: list[TripBar] = Field(description="The arm's travel, in order")
    urgencies: dict[str, int] = Field(description="By sample")


@router.get("/timeline")
async def get_timeline(
    supervisor: Service,
    _: Viewer,
    past: Annotated[int, Query(ge=0, le=WEEK, description="How far back, in seconds")] = SHIFT,
) -> Timeline:
    """What has been done and what is planned, as bars for a Gantt chart.

    However far back is asked for, only about the last 600 moves are given.
    """
    done = await supervisor.database.browse(partial(read_past, cell=supervisor.cell))
    snapshot = Snapshot(supervisor)
    state, forecast = snapshot.state, snapshot.forecast
    now = forecast.origin if forecast else snapshot.now
    end = bound = gap = None
    if forecast and forecast.plan.moves:
        plan = supervisor.rounds.with_bound(forecast)
        end = forecast.end
        if plan.lower_bound:
            bound, gap = now + plan.lower_bound, plan.gap
    rack = supervisor.cell.rack.name
    stays, travel = await asyncio.to_thread(_bars, done, state, forecast, now)
    stays = [stay for stay in stays if stay.leave >= now - past and stay.station != rack]
    travel = [trip for trip in travel if trip.end >= now - past]
    shown = {stay.sample for stay in stays} | {trip.sample for trip in travel}
    urgencies = done.urgencies | {sample.id: sample.urgency for sample in state.samples.values()}
    return Timeline(
        time=now,
        now=snapshot.date(now),
        end=end,
        expected_end=None if end is None else snapshot.date(end),
        bound=bound,
        gap=gap,
        stays=stays,
        trips=travel,
        urgencies={sample: urgency for sample, urgency in urgencies.items() if sample in shown},
    )


def _bars(
    done: Past, state: CellState, forecast: Forecast | None, now: float
) -> tuple[list[StayBar], list[TripBar]]:
    under_way = dict(done.under_way)
    stays, travel = list(done.stays), list(done.trips)
    if done.carrying:
        travel.append(replace(done.carrying, end=max(now, done.carrying.end)))
    if forecast and forecast.plan.moves:
        for stay in _planned_stays(forecast, state):
            begun = under_way.pop(stay.sample, None)
            if begun and begun.station != stay.station:
                # It has moved on since the log was read.
                stays.append(begun.left_at(now))
            elif begun:
                ready = stay.ready if begun.sample in done.at_work else begun.ready
                stay = replace(stay, arrive=begun.arrive, ready=ready)
            stays.append(stay)
        travel += _planned_trips(forecast)
    for unplanned in under_way.values():
        ready = max(now, unplanned.ready) if unplanned.sample in done.at_work else unplanned.ready
        stays.append(replace(unplanned, ready=ready, leave=max(now, ready)))
    return stays, travel


def _planned_stays(forecast: Forecast, state: CellState) -> Iterator[StayBar]:
    origin, plan, move = forecast.origin, forecast.plan, state.move
    figures = planner.check(
        forecast.problem, plan.moves, timing=plan.timing, overruns=plan.overruns
    )
    for stay in figures.stays:
        arrive = origin + stay.arrive
        if move and move.sample == stay.sample:
            # The plan takes the move under way as ended.
            arrive = max(arrive, move.due)
        ready, leave = max(arrive, origin + stay.ready), max(arrive, origin + stay.leave)
        yield StayBar(stay.sample, stay.station, arrive, ready, leave, stay.open)


def _planned_trips(forecast: Forecast) -> Iterator[TripBar]:
    origin, at = forecast.origin, forecast.problem.arm_at
    for trip in trips(forecast.problem, forecast.plan):
        move = trip.move
        if trip.empty_until > trip.empty_from:
            yield TripBar(
                None, at, move.source, origin + trip.empty_from, origin + trip.empty_until
            )
        start, end = origin + trip.loaded_from, origin + move.end
        yield TripBar(move.sample, move.source, move.target, start, end)
        at = move.target
