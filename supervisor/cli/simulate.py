"""The command that carries flows out in virtual time."""

import typer

app = typer.Typer()
