"""Reading a cell file."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from supervisor.cell.config import Cell
from supervisor.errors import Flaw, InputError

SICP_FILE = Path(__file__).with_name("sicp.toml")


@cache
def sicp() -> Cell:
    """The default cell."""
    return load_cell(SICP_FILE)


def load_cell(path: Path | None) -> Cell:
    """The cell in this file, or SICP without one."""
    if path is None:
        return sicp()
    try:
        tables = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError(f"{path} is not in UTF-8, as TOML must be: save it again") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None
    try:
        return Cell.model_validate(tables)
    except ValidationError as error:
        flaws = [
            Flaw(item["msg"].removeprefix("Value error, "), field=_field(item["loc"], tables))
            for item in error.errors()
        ]
        raise InputError(f"{path} is not a valid cell file", flaws) from None


def _field(location: tuple[int | str, ...], tables: dict[str, Any]) -> str:
    """A dotted path that names a station as the file does, and counts other lists from 1."""
    parts = [str(part + 1) if isinstance(part, int) else part for part in location]
    match location:
        case ("stations", int(index), *_) if isinstance(tables["stations"][index], dict):
            # Pydantic puts the station's kind after its index.
            parts[1:3] = [str(tables["stations"][index].get("name", index + 1))]
    return ".".join(parts)
