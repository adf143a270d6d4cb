"""Commands for access tokens. They work while the supervisor runs, and take effect at once."""

import json
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from supervisor.cli.options import JsonOption
from supervisor.cli.service import DataFolder, NewDataFolder
from supervisor.errors import InputError, StoreError
from supervisor.roles import Role

if TYPE_CHECKING:
    from sqlalchemy import Connection

    from supervisor.store.tokens import Bearer

T = TypeVar("T")
app = typer.Typer(help="Create, list and revoke the tokens of the API.", no_args_is_help=True)


@app.command()
def create(
    name: Annotated[
        str, typer.Argument(metavar="NAME", help="Who it is for. The event log shows this name.")
    ],
    role: Annotated[
        Role,
        typer.Option(
            "--role",
            metavar="ROLE",
            help="viewer reads; lims also registers samples; operator also runs the cell; "
            "admin also sets tokens and webhooks.",
        ),
    ],
    data: NewDataFolder,
) -> None:
    """Print a new token. It cannot be shown again."""
    from supervisor.store.log import COMMAND_LINE
    from supervisor.store.tokens import create_token

    print(_in_store(data, lambda connection: create_token(connection, name, role, COMMAND_LINE)))


@app.command("list")
def list_all(data: DataFolder, as_json: JsonOption = False) -> None:
    """List the tokens, the revoked ones too."""
    from pydantic_core import to_jsonable_python

    from supervisor.store.folder import existing_database
    from supervisor.store.tokens import list_tokens

    existing_database(data)
    bearers = _in_store(data, list_tokens)
    if as_json:
        print(json.dumps(to_jsonable_python(bearers), indent=2))
        return
    print(f"{'id':>4}  {'role':8}  {'created':10}  {'revoked':10}  name")
    for b in bearers:
        revoked = f"{b.revoked_at:%Y-%m-%d}" if b.revoked_at else "-"
        print(f"{b.id:4}  {b.role:8}  {b.created_at:%Y-%m-%d}  {revoked:10}  {b.name}")


@app.command()
def revoke(
    which: Annotated[
        str, typer.Argument(metavar="NAME_OR_ID", help="As `a465 token list` shows it.")
    ],
    data: DataFolder,
) -> None:
    """Revoke a token. By the time this ends, a running supervisor refuses it."""
    from supervisor.store.folder import existing_database
    from supervisor.store.log import COMMAND_LINE
    from supervisor.store.tokens import TRUST_SECONDS, list_tokens, revoke_token

    existing_database(data)
    revoked = _in_store(
        data, lambda c: revoke_token(c, _meant(which, list_tokens(c)), COMMAND_LINE)
    )
    time.sleep(TRUST_SECONDS)
    print(f"Token {revoked.id} ({revoked.name}, {revoked.role}) is revoked.")


def _meant(which: str, bearers: "list[Bearer]") -> int:
    by_id = [bearer for bearer in bearers if str(bearer.id) == which]
    named = by_id or [bearer for bearer in bearers if bearer.name == which]
    valid = [bearer for bearer in named if not bearer.revoked_at]
    if not named:
        raise InputError("no token has this name or id: see `a465 token list`")
    if len(valid) > 1:
        ids = ", ".join(str(bearer.id) for bearer in valid)
        raise InputError(f"several tokens are named {which!r}: give one of the ids {ids}")
    return (valid or named)[-1].id


def _in_store(data: Path, change: "Callable[[Connection], T]") -> T:
    from supervisor.store.database import Database
    from supervisor.store.folder import FILE_NAME
    from supervisor.store.lock import sole_use
    from supervisor.store.upgrade import is_outdated

    if is_outdated(data / FILE_NAME):
        # An older supervisor may be running on it, so only whoever has the lock upgrades.
        with suppress(StoreError), sole_use(data):
            Database(data).close()
    with Database(data, may_upgrade=False) as database:
        return database.write_now(change)
