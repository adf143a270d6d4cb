"""Answers that are CSV files."""

import secrets
from datetime import UTC, datetime

from fastapi.responses import StreamingResponse


class CsvFile(StreamingResponse):
    media_type = "text/csv"


def saved_as(name: str) -> dict[str, str]:
    """Never the same name twice, because importers skip a file name that they have seen."""
    unique = f"{name}-{datetime.now(UTC):%Y%m%dT%H%M%SZ}-{secrets.token_hex(4)}.csv"
    return {"Content-Disposition": f'attachment; filename="{unique}"'}
