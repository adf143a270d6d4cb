"""Commands that copy the database and bring a copy back."""

from pathlib import Path
from typing import Annotated

import typer

from supervisor.cli.service import KEEP, DataFolder, NewDataFolder

app = typer.Typer()


@app.command(rich_help_panel=KEEP)
def backup(
    data: DataFolder,
    to: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            envvar="A465_BACKUP_TO",
            show_default="backups, in the data folder",
            help="The folder for the backup, best on another disk; made if need be.",
        ),
    ] = None,
    keep: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=1,
            envvar="A465_BACKUP_KEEP",
            show_default="all",
            help="Then delete all but the newest N backups in that folder.",
        ),
    ] = None,
) -> None:
    """Copy the database to a dated file, also while the cell runs.

    The copy is checked, and its path printed.
    """
    from supervisor.store.backup import back_up
    from supervisor.store.folder import existing_database

    print(back_up(existing_database(data), to or data / "backups", keep))


@app.command(rich_help_panel=KEEP)
def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A file that `a465 backup` made.")],
    data: NewDataFolder,
) -> None:
    """Bring a backup back. Stop the supervisor first.

    The database that it replaces is kept in the data folder, under another name.
    """
    from supervisor.store.restore import restore

    restored = restore(file, data)
    print(f"Restored {file} to {data}.")
    if restored.replaced:
        print(f"The former database is kept as {restored.replaced}.")
    print("Tokens are as they were then: revoke again any that you have revoked since.")
    print("\nThe cell cannot be started until an operator has checked it, in the console.")
    print("The backup has these bottles in it:" if restored.state.bottles else "It must be empty.")
    for spot, sample in restored.state.bottles.items():
        print(f"  {spot.station} {spot.position}: {sample.id}{' (open)' * sample.is_open}")
