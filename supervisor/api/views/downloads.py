"""Answers that are files."""

import secrets
from datetime import UTC, datetime

from fastapi.responses import Response, StreamingResponse


class CsvFile(StreamingResponse):
    media_type = "text/csv"


class XlsxFile(Response):
    media_type = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def saved_as(name: str, suffix: str = "csv") -> dict[str, str]:
    """Never the same name twice, because importers skip a file name that they have seen."""
    unique = f"{name}-{datetime.now(UTC):%Y%m%dT%H%M%SZ}-{secrets.token_hex(4)}.{suffix}"
    return {"Content-Disposition": f'attachment; filename="{unique}"'}
