"""What a request must pass before any route sees it, and before its body is read."""

import asyncio
from contextlib import nullcontext

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from supervisor.api import limits
from supervisor.api.error_responses import problem
from supervisor.api.middleware.read_queue import ReadQueue
from supervisor.api.middleware.token_cache import TokenCache
from supervisor.errors import StoreError

PREFIX = "/api/v1"
FLOWS = f"{PREFIX}/flows"
FILE_ROUTES = (FLOWS, f"{PREFIX}/sample-types/import")
STOPS = (f"{PREFIX}/cell/halt", f"{PREFIX}/cell/pause")
"""They are never limited, and do not wait long for a disk that hangs."""
STOP_PATIENCE = 0.2


class Admission:
    """Leaves `token` and `bearer` in the request's state. Routes then check the role."""

    def __init__(
        self, app: ASGIApp, token_cache: TokenCache, read_queue: ReadQueue, requests_per_second: int
    ) -> None:
        self._app = app
        self._token_cache = token_cache
        self._read_queue = read_queue
        self._rate = limits.RateLimit(requests_per_second)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        path, headers = scope["path"], Headers(scope=scope)
        most = limits.FILE_BYTES if path in FILE_ROUTES else limits.BODY_BYTES
        try:
            if path.startswith((f"{PREFIX}/", "/metrics")):
                await self._admit(scope, headers)
            # A route's pattern would pass over a last line end, and act on another sample.
            if "\n" in path:
                raise HTTPException(404)
            if int(headers.get("content-length", 0)) > most:
                raise _too_large(most)
        except HTTPException as error:
            refusal = problem(error.status_code, error.detail, headers=error.headers)
            return await refusal(scope, receive, send)
        if scope["method"] == "GET":
            await self._read_queue.take()
        with self._read_queue.registering() if path == FLOWS else nullcontext():
            await self._app(scope, _within(most, receive), send)

    async def _admit(self, scope: Scope, headers: Headers) -> None:
        scheme, _, token = headers.get("authorization", "").partition(" ")
        token = token.strip()
        stops, bearer = scope["path"] in STOPS, None
        try:
            if scheme.lower() == "bearer":
                bearer = await self._token_cache.bearer(token, STOP_PATIENCE if stops else None)
        except StoreError:
            raise HTTPException(503, "tokens cannot be checked, as the store fails") from None
        if bearer is None:
            message = "send a valid token, as `Authorization: Bearer TOKEN`"
            raise HTTPException(401, message, {"WWW-Authenticate": "Bearer"})
        scope.setdefault("state", {}).update(token=token, bearer=bearer)
        if not stops and not self._rate.admits(bearer.id):
            message = f"a token may make {self._rate.per_second} requests a second"
            raise HTTPException(429, message, {"Retry-After": "1"})


def _within(most: int, receive: Receive) -> Receive:
    """A chunked body tells its length only as it comes."""
    deadline: float | None = asyncio.get_running_loop().time() + limits.BODY_SECONDS
    length = 0

    async def counting() -> Message:
        nonlocal deadline, length
        try:
            async with asyncio.timeout_at(deadline):
                message = await receive()
        except TimeoutError:
            raise HTTPException(408, f"a body must arrive in {limits.BODY_SECONDS} s") from None
        length += len(message.get("body", b""))
        if length > most:
            raise _too_large(most)
        if not message.get("more_body"):
            deadline = None
        return message

    return counting


def _too_large(most: int) -> HTTPException:
    return HTTPException(413, f"the body is larger than this route's limit of {most} bytes")
