"""Commands for commissioning, and the emulator."""

import typer

app = typer.Typer()
