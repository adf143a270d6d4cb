"""Bodies that are files."""

import asyncio
from collections.abc import Callable
from typing import Any, TypeVar

from fastapi import Request
from pydantic import BaseModel, Field
from python_multipart import FormParser
from python_multipart.multipart import Field as FormField
from python_multipart.multipart import File, parse_options_header

from supervisor.api.limits import FILE_BYTES
from supervisor.api.reader import say
from supervisor.api.views.downloads import XlsxFile
from supervisor.errors import InputError
from supervisor.files.table import Ignored

T = TypeVar("T")
FORM = "multipart/form-data"


class Uploaded(BaseModel):
    """Says what was passed over in a file."""

    ignored_columns: list[str] = Field(
        description="Their headings. One that has values and no heading is `column 3`"
    )
    ignored_sheets: list[str] = Field(description="A workbook's other sheets, hidden ones too")


def passed_over(ignored: Ignored) -> dict[str, list[str]]:
    columns = [say(heading, "field") for heading in ignored.columns]
    return {"ignored_columns": columns, "ignored_sheets": [*ignored.sheets]}


def is_form(request: Request) -> bool:
    return request.headers.get("content-type", "").lower().startswith(FORM)


async def read_aside(request: Request, read: Callable[[bytes], T]) -> T:
    """In a thread, and one at a time, as each takes its share of the interpreter from the arm."""
    body = await request.body()

    def read_file() -> T:
        return read(_only_part(body, request.headers["content-type"]) if is_form(request) else body)

    async with request.app.state.reading_a_file:
        return await asyncio.to_thread(read_file)


def table_content(example: str) -> dict[str, Any]:
    """For the OpenAPI document. The format is told by the bytes, whatever the content type."""
    file = {"type": "string", "format": "binary"}
    return {
        "text/csv": {"schema": {"type": "string"}, "example": example},
        XlsxFile.media_type: {"schema": file},
        FORM: {"schema": {"type": "object", "properties": {"file": file}, "required": ["file"]}},
    }


def _only_part(body: bytes, content_type: str) -> bytes:
    """What `curl -F` or a page's form sends. A second part would be passed over, so is refused."""
    parts: list[bytes] = []

    def take(part: File | FormField) -> None:
        if parts:
            raise InputError("the form has more than one part: send one file, and nothing else")
        if isinstance(part, File):
            part.file_object.seek(0)
            parts.append(part.file_object.read())
        else:
            parts.append(part.value or b"")

    boundary = parse_options_header(content_type)[1].get(b"boundary")
    if not boundary:  # The header was set by hand, over a body that is the file itself.
        return body
    try:
        config = {"MAX_MEMORY_FILE_SIZE": FILE_BYTES}
        parser = FormParser(FORM, take, take, boundary=boundary, config=config)
        parser.write(body)
        parser.finalize()
    except ValueError:
        parts.clear()
    if not parts:
        raise InputError("the form is damaged or holds no file: send the file itself as the body")
    return parts[0]
