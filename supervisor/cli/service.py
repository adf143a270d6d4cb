"""Commands that run the supervisor."""

from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer()

DataFolder = Annotated[
    Path, typer.Option("--data", metavar="DIR", help="The folder of the database; made if need be.")
]
Port = Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")]
FASTEST = 10_000


def _speed(value: float | None) -> float | None:
    if value is not None and not 0 < value <= FASTEST:
        raise typer.BadParameter(f"it must be above 0 and at most {FASTEST}")
    return value


@app.command()
def demo(
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="By default 8465, or any if that is taken.")
    ] = None,
    speed: Annotated[float, typer.Option(callback=_speed, help="Times real speed.")] = 60,
    exit_when_done: Annotated[
        bool, typer.Option("--exit-when-done", help="End after the summary.")
    ] = False,
) -> None:
    """Run Monday's three flows on simulated hardware, with the console to watch."""
    import asyncio

    from supervisor.simulation.demo import demo

    asyncio.run(demo(port, speed, exit_when_done=exit_when_done))


@app.command()
def serve(
    data: DataFolder,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The cell file. SICP without one.")
    ] = None,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Port = 8465,
    simulate: Annotated[
        bool, typer.Option("--simulate", help="Use simulated drivers, not the hardware.")
    ] = False,
    speed: Annotated[
        float | None, typer.Option(callback=_speed, help="With --simulate: times real speed.")
    ] = None,
) -> None:
    """Run the supervisor and its REST API. The cell comes up paused."""
    import asyncio
    import logging

    from supervisor.cell.file import load_cell
    from supervisor.server import Settings, serve

    if speed and not simulate:
        raise typer.BadParameter("it needs --simulate", param_hint="--speed")
    logging.basicConfig(level=logging.INFO)
    simulate_at = (speed or 1) if simulate else None
    asyncio.run(serve(Settings(load_cell(config), data, host, port, simulate_at)))
