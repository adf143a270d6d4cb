"""The web application of one supervisor."""

import asyncio
from functools import cache, partial
from importlib.metadata import version

from fastapi import FastAPI

from supervisor import console
from supervisor.api import (
    cell,
    events,
    flows,
    operations,
    reference,
    results,
    sample_types,
    samples,
    timeline,
    tokens,
    webhooks,
)
from supervisor.api.gate import PREFIX, Gate
from supervisor.api.keyring import Keyring
from supervisor.api.limits import REQUESTS_PER_SECOND
from supervisor.api.openapi import describe
from supervisor.api.problems import answer_with_problems
from supervisor.api.turns import Turns
from supervisor.api.witness import Witness
from supervisor.metrics import Metrics
from supervisor.service import Supervisor
from supervisor.webhooks.dispatch import Dispatch

__all__ = ["PREFIX", "create_app", "routes_only"]


def routes_only() -> FastAPI:
    """Enough to give the OpenAPI document."""
    app = FastAPI(
        title="a465-cell",
        version=version("a465-cell"),
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
    )
    for api in (flows, samples, cell, events, results, sample_types, timeline, webhooks, tokens):
        app.include_router(api.router, prefix=PREFIX)
    for pages in (operations, reference, console):
        app.include_router(pages.router)
    app.openapi = cache(partial(describe, app))  # type: ignore[method-assign]
    return app


def create_app(supervisor: Supervisor, requests_per_second: int = REQUESTS_PER_SECOND) -> FastAPI:
    """Webhooks are only sent while the caller runs `app.state.dispatch`."""
    app = routes_only()
    shared = app.state
    shared.supervisor = supervisor
    shared.dispatch = Dispatch(supervisor)
    shared.metrics = Metrics(supervisor, shared.dispatch)
    shared.keyring = Keyring(supervisor.database)
    shared.turns = Turns(supervisor.journal)
    shared.reading_a_file = asyncio.Lock()
    shared.streams = 0
    answer_with_problems(app)
    app.add_middleware(Gate, shared.keyring, shared.turns, requests_per_second)
    app.add_middleware(Witness, shared.metrics)
    return app
