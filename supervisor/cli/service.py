"""Commands that run the supervisor."""

import typer

app = typer.Typer()
