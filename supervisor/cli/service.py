"""Commands that run the supervisor."""

import sys
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from supervisor.api.limits import REQUESTS_PER_SECOND
from supervisor.cli.options import ConfigOption, GoalOption, MaxHandoverOption, with_planning
from supervisor.errors import InputError

app = typer.Typer()

DataFolder = Annotated[
    Path, typer.Option("--data", metavar="DIR", envvar="A465_DATA", help="The data folder.")
]
NewDataFolder = Annotated[
    Path,
    typer.Option(
        "--data", metavar="DIR", envvar="A465_DATA", help="The data folder; made if need be."
    ),
]
RUN, KEEP = "Run the cell", "Look after its data"
NETWORK, SIMULATION, LOG = "Network", "Simulation", "Log"
FASTEST = 10_000


def _speed(value: float | None) -> float | None:
    if value is not None and not 0 < value <= FASTEST:
        raise typer.BadParameter(f"it must be above 0 and at most {FASTEST}")
    return value


@app.command(rich_help_panel=RUN)
def demo(
    table: Annotated[
        Path,
        typer.Argument(
            metavar="[FILE]", help="A treatment table, or an example such as example:water."
        ),
    ] = Path("example:monday"),
    config: ConfigOption = None,
    port: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=0, max=65535, help="By default 8465, or any if that is taken."
        ),
    ] = None,
    speed: Annotated[
        float, typer.Option(metavar="X", callback=_speed, help="Times real speed.")
    ] = 60,
    goal: GoalOption = None,
    max_handover: MaxHandoverOption = None,
    exit_when_done: Annotated[
        bool, typer.Option("--exit-when-done", help="End after the summary.")
    ] = False,
) -> None:
    """Run a day on simulated hardware, a flow for each urgency, with the console to watch."""
    import asyncio

    from supervisor.cell.file import load_cell
    from supervisor.demo import Day, demo
    from supervisor.examples import CELLS
    from supervisor.files.general_problems import read_table_file
    from supervisor.files.paths import short_name

    cell = with_planning(load_cell(config or CELLS.get(str(table))), goal, max_handover)
    day = Day(Path(short_name(table)).stem.capitalize(), cell, read_table_file(table, cell))
    asyncio.run(demo(day, port, speed, exit_when_done=exit_when_done))


def _setting(
    flag: str, metavar: str | None, text: str, panel: str | None = None, **more: Any
) -> Any:
    """An option that a service's environment can give too: `--tls-key` is A465_TLS_KEY."""
    variable = "A465_" + flag.removeprefix("--").replace("-", "_").upper()
    return typer.Option(
        flag, metavar=metavar, help=text, envvar=variable, rich_help_panel=panel, **more
    )


CellFile = Annotated[
    Path | None, _setting("--config", "FILE", "The cell file.", show_default="the SICP cell")
]
NotifyUrls = Annotated[
    list[str] | None,
    _setting("--notify", "URL", "Send alarms to this Apprise address; may be repeated."),
]


@app.command(rich_help_panel=RUN)
def serve(
    data: NewDataFolder,
    config: CellFile = None,
    goal: GoalOption = None,
    max_handover: MaxHandoverOption = None,
    notify: NotifyUrls = None,
    host: Annotated[
        str, _setting("--host", "H", "The address to listen on; 0.0.0.0 for all.", NETWORK)
    ] = "127.0.0.1",
    port: Annotated[
        int, _setting("--port", "N", "0 takes any free port.", NETWORK, min=0, max=65535)
    ] = 8465,
    tls_cert: Annotated[
        Path | None, _setting("--tls-cert", "FILE", "Serve HTTPS with this PEM chain.", NETWORK)
    ] = None,
    tls_key: Annotated[
        Path | None, _setting("--tls-key", "FILE", "Its key, if not in that file.", NETWORK)
    ] = None,
    webhook_ca: Annotated[
        Path | None,
        _setting("--webhook-ca", "FILE", "Also trust this PEM authority for webhooks.", NETWORK),
    ] = None,
    rate_limit: Annotated[
        int, _setting("--rate-limit", "N", "Requests a second for each token.", NETWORK, min=1)
    ] = REQUESTS_PER_SECOND,
    simulate: Annotated[
        bool, _setting("--simulate", None, "Use simulated drivers, not the hardware.", SIMULATION)
    ] = False,
    speed: Annotated[
        float | None, _setting("--speed", "X", "Times real speed.", SIMULATION, callback=_speed)
    ] = None,
    log_level: Annotated[
        Literal["debug", "info", "warning", "error"],
        _setting("--log-level", "LEVEL", "debug (with each GET), info, warning or error.", LOG),
    ] = "info",
    log_format: Annotated[
        Literal["json", "text"] | None,
        _setting("--log-format", "FORMAT", "json or text.", LOG, show_default="text on a terminal"),
    ] = None,
) -> None:
    """Run the supervisor, with its REST API and console.

    The cell comes up paused. Ctrl-C or SIGTERM lets the move under way end, and then stops.
    """
    if speed and not simulate:
        raise typer.BadParameter("it needs --simulate", param_hint="--speed")
    if not config and not simulate:
        raise InputError(
            "give --simulate to try it without hardware, or --config with a cell file "
            "(`a465 init` writes one)"
        )
    if tls_key and not tls_cert:
        raise typer.BadParameter("it needs --tls-cert", param_hint="--tls-key")

    import asyncio

    from supervisor.cell.file import load_cell
    from supervisor.notifications.addresses import read_addresses
    from supervisor.process.listener import tls_context
    from supervisor.process.logs import logging_to_stderr
    from supervisor.webhooks.trust import trusting

    cell = with_planning(load_cell(config), goal, max_handover)
    tls = tls_context(tls_cert, tls_key) if tls_cert else None
    trust, addresses = trusting(webhook_ca) if webhook_ca else None, read_addresses(notify or ())

    from supervisor.process.server import Settings, serve

    simulate_at = (speed or 1) if simulate else None
    as_json = log_format == "json" if log_format else not sys.stderr.isatty()
    with logging_to_stderr(log_level, as_json=as_json):
        settings = Settings(cell, data, host, port, simulate_at, tls, rate_limit, trust, addresses)
        asyncio.run(serve(settings))


@app.command(rich_help_panel=RUN)
def notify_test(notify: NotifyUrls = None, config: CellFile = None) -> None:
    """Send a test message to each address that `serve` would send alarms to.

    It exits with 1 if one of them fails.
    """
    from supervisor.cell.file import load_cell
    from supervisor.notifications.addresses import read_addresses
    from supervisor.notifications.wording import trial_message

    if not notify:
        raise InputError("give an address, by --notify or in A465_NOTIFY")
    message, failed = trial_message(load_cell(config)), False
    for address in read_addresses(notify):
        failure = address.send(message)
        print(f"{address}: {f'not sent: {failure}' if failure else 'sent'}")
        failed |= failure is not None
    if failed:
        raise typer.Exit(1)
