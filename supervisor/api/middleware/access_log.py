"""What every answer gets: protective headers, a line in the log, and a count."""

import logging
import time

from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from supervisor.api.error_responses import problem
from supervisor.api.metrics import Metrics

logger = logging.getLogger("supervisor.requests")

METHODS = ("GET", "POST", "PUT", "DELETE")
HEADERS = {
    b"cache-control": b"no-store",
    b"content-security-policy": b"default-src 'none'; frame-ancestors 'none'",
    b"referrer-policy": b"no-referrer",
    b"x-content-type-options": b"nosniff",
}
"""A page that sets one of them itself keeps its own."""


class AccessLog:
    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app = app
        self._metrics = metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        began = time.monotonic()
        answered = False

        async def answer(message: Message) -> None:
            nonlocal answered
            if message["type"] == "http.response.start":
                answered = True
                own = message.get("headers", [])
                names = {name for name, _ in own}
                message["headers"] = [*own, *(h for h in HEADERS.items() if h[0] not in names)]
                self._record(scope, message["status"], time.monotonic() - began)
            await send(message)

        try:
            await self._app(scope, receive, answer)
        except ClientDisconnect:
            logger.info("a client left before it had sent its body")
        except Exception:
            if answered:
                raise  # The connection is then cut, so that half an export cannot pass for whole.
            logger.exception("a request failed")
            detail = "the supervisor has met a fault of its own; its log has the details"
            await problem(500, detail)(scope, receive, answer)

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        method = scope["method"] if scope["method"] in METHODS else "other"
        route = getattr(scope.get("route"), "path_format", "none")
        self._metrics.count_request(method, route, status, seconds)
        routine = status == 429 or (method == "GET" and status < 400)
        level = logging.DEBUG if routine else logging.INFO
        if logger.isEnabledFor(level):
            bearer = scope.get("state", {}).get("bearer")
            fields = {
                "method": method,
                "path": scope["path"][:300],
                "status": status,
                "ms": round(seconds * 1000, 1),
                "actor": bearer.name if bearer else None,
                "client": (scope.get("client") or [None])[0],
            }
            logger.log(level, "request", extra={"fields": fields})
