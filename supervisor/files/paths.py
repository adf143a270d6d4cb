"""From a name on the command line to a file's content."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from supervisor.errors import InputError
from supervisor.examples import EXAMPLES
from supervisor.files.limits import MAX_BYTES

EXAMPLE_PREFIX = "example:"

Content = TypeVar("Content")


def read_file(path: Path, read: Callable[[bytes], Content]) -> Content:
    """What `read` makes of a file or of a shipped example. A refusal names the file."""
    try:
        with _locate(path).open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        shipped = isinstance(error, FileNotFoundError) and path.stem in _examples()
        hint = f" (the shipped example is {EXAMPLE_PREFIX}{path.stem})" if shipped else ""
        raise InputError(f"cannot read {path}: {error.strerror}{hint}") from None
    try:
        return read(data)
    except InputError as error:
        raise InputError(f"{path}: {error.message}", error.flaws) from None


def short_name(path: Path) -> str:
    """For a title."""
    return path.name.removeprefix(EXAMPLE_PREFIX)


def _locate(path: Path) -> Path:
    if not str(path).startswith(EXAMPLE_PREFIX):
        return path
    name, examples = Path(short_name(path)).stem, _examples()
    if name not in examples:
        raise InputError(f"there is no {path}; the examples are {', '.join(examples)}")
    return examples[name]


def _examples() -> dict[str, Path]:
    files = sorted(EXAMPLES.iterdir())
    return {file.stem: file for file in files if file.suffix in (".csv", ".json")}
