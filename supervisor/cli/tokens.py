"""Commands for access tokens."""

from typing import Annotated

import typer

from supervisor.cli.service import DataFolder
from supervisor.roles import Role

app = typer.Typer(help="Manage the tokens that give access to the API.", no_args_is_help=True)
ACTOR = "command line"


@app.command()
def create(
    name: Annotated[str, typer.Argument(help="Who it is for. The event log shows this name.")],
    role: Annotated[Role, typer.Option(help="Each role may do all that the ones before it may.")],
    data: DataFolder,
) -> None:
    """Print a new token. It cannot be shown again."""
    from supervisor.store.database import Database
    from supervisor.store.tokens import create_token

    with Database(data) as database:
        print(database.write_now(lambda connection: create_token(connection, name, role, ACTOR)))
