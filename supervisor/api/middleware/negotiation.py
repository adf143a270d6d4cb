"""Choosing the language of an answer by `Accept-Language`, and saying which it is."""

from functools import cache

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from supervisor.api.error_responses import MEDIA_TYPE
from supervisor.api.middleware.admission import PREFIX
from supervisor.api.middleware.token_cache import TokenCache
from supervisor.api.reader import READER, Reader
from supervisor.languages.language import ENGLISH, accepted
from supervisor.store.journal import Journal

AS_STORED = (f"{PREFIX}/events", f"{PREFIX}/events/stream")
"""Like the CSV files, these are for programs, and the same in any language."""


class Negotiation:
    def __init__(self, app: ASGIApp, journal: Journal, token_cache: TokenCache) -> None:
        self._app = app
        self._journal = journal
        self._token_cache = token_cache

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        header = ",".join(Headers(scope=scope).getlist("accept-language"))
        language = accepted(header) if header else ENGLISH

        @cache
        def ids() -> list[str]:
            in_the_cell = (sample.id for sample in self._journal.state.bottles.values())
            named = (*in_the_cell, *scope.get("path_params", {}).values())
            return [name for name in named if " " in name]

        async def answer(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if _is_translated(scope["path"], headers.get("content-type", "")):
                    headers["Content-Language"] = language.tag
                    headers.add_vary_header("Accept-Language")
            await send(message)

        before = READER.set(Reader(language, ids, self._token_cache.names))
        try:
            await self._app(scope, receive, answer)
        finally:
            READER.reset(before)


def _is_translated(path: str, media_type: str) -> bool:
    of_the_api = path.startswith(f"{PREFIX}/") and path not in AS_STORED
    return media_type == MEDIA_TYPE or (of_the_api and media_type.startswith("application/"))
