"""How large a file may be. Each limit is far above a real day."""

from supervisor.errors import InputError

MAX_BYTES = 8_000_000
MAX_UNPACKED_BYTES = 32_000_000
MAX_XML_ELEMENTS = 500_000
MAX_ROWS = 20_000
MAX_COLUMNS = 256
MAX_TITLE_ROWS = 100
MAX_VALUE_LENGTH = 256
MAX_NESTING = 32


def check_bytes(data: bytes) -> None:
    if len(data) > MAX_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_BYTES // 10**6} MB")


def check_extent(row: int, column: int) -> None:
    if row > MAX_ROWS:
        raise InputError(f"the table goes past the limit of {MAX_ROWS} rows")
    if column > MAX_COLUMNS:
        raise InputError(f"row {row} goes past the limit of {MAX_COLUMNS} columns")
