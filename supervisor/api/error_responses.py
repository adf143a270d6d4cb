"""Every refusal as an RFC 9457 problem document."""

import asyncio
import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import Response
from fastapi.routing import iter_route_contexts
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException

from supervisor.api.limits import LISTED_ERRORS
from supervisor.api.reader import reader, say
from supervisor.errors import (
    ConflictError,
    Flaw,
    InputError,
    NotFoundError,
    RefusalError,
    StoreError,
)
from supervisor.files.documents import WORDING
from supervisor.files.text import shortened

MEDIA_TYPE = "application/problem+json"
STATUS = {InputError: 422, NotFoundError: 404, ConflictError: 409, StoreError: 503}
FLAWS_IN_DETAIL = 10


class Problem(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str = Field(description="For a person to read")
    errors: list[Flaw] = Field(description="Each thing that is wrong, by row and field")


def problem(
    status: int, message: str, flaws: Sequence[Flaw] = (), headers: Mapping[str, str] | None = None
) -> Response:
    """In the reader's language."""
    fill, errors = reader().language.fill, [*map(_said, flaws[:LISTED_ERRORS])]
    detail = RefusalError(say(message), errors[:FLAWS_IN_DETAIL]).written(fill)
    if more := len(flaws[FLAWS_IN_DETAIL:]):
        detail += "\n  " + fill("and {count} more", count=more)
    title = say(HTTPStatus(status).phrase, "status")
    body = Problem(title=title, status=status, detail=detail, errors=errors)
    return Response(body.model_dump_json(), status, headers, MEDIA_TYPE)


def _said(flaw: Flaw) -> Flaw:
    return replace(flaw, message=say(flaw.message), field=flaw.field and say(flaw.field, "field"))


def flaw_of(error: Mapping[str, Any], place: Sequence[int | str], row: int | None = None) -> Flaw:
    """From one of pydantic's errors."""
    message = WORDING.get(error["type"], error["msg"].replace("Input", "it", 1))
    given = error.get("input")
    value = None
    if error["type"] != "missing" and not isinstance(given, dict | list | bytes):
        value = _shown(given if isinstance(given, str) else json.dumps(given, default=str))
    field = _shown(".".join(map(str, place))) or None
    return Flaw(message.removeprefix("Value error, "), row, field, value)


def answer_with_problems(app: FastAPI) -> None:
    @app.exception_handler(RefusalError)
    async def refused(_: Request, error: RefusalError) -> Response:
        status = next(status for kind, status in STATUS.items() if isinstance(error, kind))
        if error.flaws[FLAWS_IN_DETAIL:]:  # To translate many would hold up the arm.
            return await asyncio.to_thread(problem, status, error.message, error.flaws)
        return problem(status, error.message, error.flaws)

    @app.exception_handler(HTTPException)
    async def failed(request: Request, error: HTTPException) -> Response:
        if error.status_code == 404:
            return problem(404, "there is no such route; /docs lists them")
        if error.status_code == 405:
            allowed = _methods_at(app, request.scope["path"])
            return problem(405, f"this route takes {allowed}", headers={"Allow": allowed})
        return problem(error.status_code, error.detail, headers=error.headers)

    @app.exception_handler(RequestValidationError)
    async def malformed(request: Request, error: RequestValidationError) -> Response:
        if isinstance(error.body, bytes):
            return problem(415, "send JSON, with `Content-Type: application/json`")
        flaws = [flaw_of(item, item["loc"][1:] or item["loc"]) for item in error.errors()]
        return await refused(request, InputError("the request is not valid", flaws))


def _methods_at(app: FastAPI, path: str) -> str:
    """Starlette names only those of the first route that has this path."""
    routes = [r for r in iter_route_contexts(app.routes) if r.methods and r.path_regex.match(path)]
    # `/samples/7/load` also fits `/samples/{id}`, and the one that spells out more is meant.
    meant = max(
        (r.path for r in routes), key=lambda p: len(re.sub(r"{.*?}", "", p or "")), default=""
    )
    return ", ".join(sorted(m for r in routes if r.path == meant for m in r.methods or ()))


def _shown(text: str) -> str:
    """JSON can carry half of a surrogate pair, which UTF-8 cannot."""
    return shortened(text).encode(errors="backslashreplace").decode()
