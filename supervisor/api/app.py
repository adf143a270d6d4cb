"""The web application of one supervisor."""

import asyncio
import ssl
from collections.abc import Sequence
from functools import cache, partial
from importlib.metadata import version

from fastapi import FastAPI

from supervisor import console
from supervisor.api.error_responses import answer_with_problems
from supervisor.api.limits import REQUESTS_PER_SECOND
from supervisor.api.metrics import Metrics
from supervisor.api.middleware.access_log import AccessLog
from supervisor.api.middleware.admission import PREFIX, Admission
from supervisor.api.middleware.negotiation import Negotiation
from supervisor.api.middleware.read_queue import ReadQueue
from supervisor.api.middleware.token_cache import TokenCache
from supervisor.api.openapi import describe
from supervisor.api.routes import (
    cell,
    corrections,
    events,
    flows,
    lanes,
    operations,
    reference,
    report,
    results,
    sample_types,
    samples,
    timeline,
    tokens,
    webhooks,
)
from supervisor.notifications.addresses import Address
from supervisor.notifications.notifier import Notifier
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
    for api in (
        flows,
        samples,
        corrections,
        cell,
        lanes,
        events,
        results,
        report,
        sample_types,
        timeline,
        webhooks,
        tokens,
    ):
        app.include_router(api.router, prefix=PREFIX)
    for pages in (operations, reference, console):
        app.include_router(pages.router)
    app.openapi = cache(partial(describe, app))  # type: ignore[method-assign]
    return app


def create_app(
    supervisor: Supervisor,
    requests_per_second: int = REQUESTS_PER_SECOND,
    trusted: ssl.SSLContext | None = None,
    notify: Sequence[Address] = (),
) -> FastAPI:
    """Nothing is sent out unless the caller runs `app.state.dispatch` and `app.state.notifier`."""
    app = routes_only()
    shared = app.state
    shared.supervisor = supervisor
    shared.dispatch = Dispatch(supervisor, trusted)
    simulated = supervisor.hardware.simulated
    shared.notifier = Notifier(supervisor.cell, supervisor.journal, notify, simulated=simulated)
    shared.metrics = Metrics(supervisor, shared.dispatch, shared.notifier)
    shared.token_cache = TokenCache(supervisor.database)
    shared.read_queue = ReadQueue(supervisor.journal)
    shared.reading_a_file = asyncio.Lock()
    shared.making_a_report = asyncio.Lock()
    shared.streams = 0
    answer_with_problems(app)
    app.add_middleware(Admission, shared.token_cache, shared.read_queue, requests_per_second)
    app.add_middleware(AccessLog, shared.metrics)
    app.add_middleware(Negotiation, supervisor.journal, shared.token_cache)
    return app
