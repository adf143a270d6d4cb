"""Bodies that are files."""

import asyncio
from collections.abc import Callable
from typing import Any, TypeVar

from fastapi import Request

T = TypeVar("T")
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


async def read_aside(request: Request, read: Callable[[bytes], T]) -> T:
    """In a thread, and one at a time, as each takes its share of the interpreter from the arm."""
    body = await request.body()
    async with request.app.state.reading_a_file:
        return await asyncio.to_thread(read, body)


def table_content(example: str) -> dict[str, Any]:
    """For the OpenAPI document. The format is told by the bytes, whatever the content type."""
    return {
        "text/csv": {"schema": {"type": "string"}, "example": example},
        XLSX: {"schema": {"type": "string", "format": "binary"}},
    }
