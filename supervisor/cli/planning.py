"""Commands that plan a file, with no cell running."""

import typer

app = typer.Typer()
