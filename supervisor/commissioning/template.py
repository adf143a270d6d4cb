"""The cell file to start from. deploy/cell.toml is a link to it."""

from pathlib import Path

from supervisor.errors import ConflictError, InputError

TEMPLATE = Path(__file__).with_name("cell.toml")


def write_template(path: Path, *, overwrite: bool) -> None:
    text = TEMPLATE.read_bytes()
    try:
        with path.open("wb" if overwrite else "xb") as file:
            file.write(text)
    except FileExistsError:
        raise ConflictError(f"{path} exists already: name another file, or add --force") from None
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
