"""The web application of one supervisor."""

from importlib.metadata import version

from fastapi import FastAPI

from supervisor import console
from supervisor.api import cell, events, flows, results, sample_types, samples, timeline
from supervisor.api.problems import answer_with_problems
from supervisor.service import Supervisor

PREFIX = "/api/v1"


def create_app(supervisor: Supervisor) -> FastAPI:
    app = FastAPI(
        title="a465-cell",
        version=version("a465-cell"),
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
    )
    app.state.supervisor = supervisor
    app.state.streams = set()
    answer_with_problems(app)
    for routes in (flows, samples, results, sample_types, cell, timeline, events):
        app.include_router(routes.router, prefix=PREFIX)
    app.include_router(console.router)

    @app.get("/healthz", tags=["operations"])
    async def health() -> dict[str, str]:
        return {"status": "ok"}

    return app
