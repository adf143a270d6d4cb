"""Every refusal as an RFC 9457 problem document."""

from collections.abc import Mapping, Sequence
from http import HTTPStatus

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import Response
from pydantic import BaseModel
from starlette.exceptions import HTTPException

from supervisor.errors import (
    ConflictError,
    Flaw,
    InputError,
    NotFoundError,
    RefusalError,
    StoreError,
)

STATUS = {InputError: 422, NotFoundError: 404, ConflictError: 409, StoreError: 503}


class Problem(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str
    errors: list[Flaw] = []


def problem(
    status: int, detail: str, flaws: Sequence[Flaw] = (), headers: Mapping[str, str] | None = None
) -> Response:
    body = Problem(title=HTTPStatus(status).phrase, status=status, detail=detail, errors=[*flaws])
    return Response(body.model_dump_json(), status, headers, "application/problem+json")


def answer_with_problems(app: FastAPI) -> None:
    @app.exception_handler(RefusalError)
    async def refused(_: Request, error: RefusalError) -> Response:
        status = next(status for kind, status in STATUS.items() if isinstance(error, kind))
        return problem(status, str(error), error.flaws)

    @app.exception_handler(HTTPException)
    async def failed(_: Request, error: HTTPException) -> Response:
        return problem(error.status_code, error.detail, headers=error.headers)

    @app.exception_handler(RequestValidationError)
    async def malformed(request: Request, error: RequestValidationError) -> Response:
        flaws = [_flaw(item["loc"][1:], item["msg"]) for item in error.errors()]
        return await refused(request, InputError("the request is not valid", flaws))


def _flaw(location: Sequence[int | str], message: str) -> Flaw:
    match location:
        case ("samples", int(index), *fields):
            return Flaw(message, index + 1, ".".join(map(str, fields)) or None)
    return Flaw(message, field=".".join(map(str, location)) or None)
