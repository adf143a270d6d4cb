"""Reading a cell file."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from supervisor.cell.config import Cell
from supervisor.errors import Flaw, InputError
from supervisor.examples import CELLS

SICP_FILE = Path(__file__).with_name("sicp.toml")
MAX_CHARACTERS = 1_000_000


@cache
def sicp() -> Cell:
    """The default cell."""
    return load_cell(SICP_FILE)


def load_cell(path: Path | None) -> Cell:
    """The cell in this file or shipped example, or SICP without one."""
    if path is None:
        return sicp()
    path = CELLS.get(str(path), path)
    try:
        with path.open(encoding="utf-8-sig") as file:
            text = file.read(MAX_CHARACTERS + 1)
        if len(text) > MAX_CHARACTERS:
            raise InputError(
                f"{path} is too large for a cell file: over {MAX_CHARACTERS} characters"
            )
        tables = tomllib.loads(text)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError(
            f"{path} is not in the encoding that TOML needs: save it again as UTF-8"
        ) from None
    except ValueError as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None
    except RecursionError:
        raise InputError(f"{path} is nested too deeply for a cell file") from None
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
            parts[1] = str(tables["stations"][index].get("name", index + 1))
    return ".".join(parts)
