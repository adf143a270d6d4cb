"""Commands for commissioning, and the emulator."""

import json
import sys
from collections.abc import Iterable
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from supervisor.cli.options import ConfigOption, JsonOption
from supervisor.errors import InputError

if TYPE_CHECKING:
    from supervisor.commissioning.findings import Finding

PANEL = "Commission the hardware"

app = typer.Typer()
arm = typer.Typer(no_args_is_help=True, help="Teach the arm, and try it out.")
app.add_typer(arm, name="arm", rich_help_panel=PANEL)


@app.command(rich_help_panel=PANEL)
def init(
    file: Annotated[Path, typer.Argument(help="Where to write it.")] = Path("cell.toml"),
    force: Annotated[bool, typer.Option("--force", help="Replace an existing file.")] = False,
) -> None:
    """Write a commented cell file for real hardware, to start from."""
    from supervisor.commissioning.template import write_template

    write_template(file, overwrite=force)
    print(f"Wrote {file}. Put in your ports and addresses, then: a465 doctor --config {file}")


@app.command(rich_help_panel=PANEL)
def doctor(config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """Check the cell file, the arm's controller and the stations. Moves nothing."""
    from supervisor.cell.file import load_cell
    from supervisor.commissioning.doctor import examine

    _report(examine(load_cell(config)), as_json)


@arm.command()
def locations(config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """List the names to teach to the controller."""
    from supervisor.cell.file import load_cell
    from supervisor.commissioning.locations import volumes

    gripped = volumes(load_cell(config)).items()
    if as_json:
        print(json.dumps([asdict(place) | {"volumes": sizes} for place, sizes in gripped]))
        return
    for place, sizes in gripped:
        where = f"{place.station} {place.position}"
        print(f"{place.location:9} {where:15} {', '.join(map(str, sizes))} ml")


@arm.command()
def trial(
    config: Annotated[Path, typer.Option(metavar="FILE", help="The cell file.")],
    transcript: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Where to save it. By default, a new file here."),
    ] = None,
    percent: Annotated[
        int, typer.Option(min=1, max=25, metavar="N", help="Of the arm's full speed.")
    ] = 10,
    position: Annotated[int, typer.Option(metavar="N", help="The rack position to use.")] = 1,
) -> None:
    """Try each assumption about the controller. Moves the arm, slowly, asking before each step."""
    from supervisor.cell.file import load_cell
    from supervisor.commissioning.trial import Trial

    path = transcript or Path(f"trial-{datetime.now().astimezone():%Y%m%d-%H%M%S}.log")
    guided = Trial(load_cell(config), path, typer.confirm, percent, position)
    print(f"The transcript goes to {path}.")
    _report(guided.run(), as_json=False)


@app.command(rich_help_panel=PANEL)
def emulate(
    folder: Annotated[
        Path, typer.Option("--dir", metavar="DIR", help="For cell.toml and world.jsonl.")
    ],
    speed: Annotated[float, typer.Option(metavar="X", help="Times faster than real time.")] = 1,
    rack: Annotated[
        str | None,
        typer.Option(
            metavar="POSITION,...",
            help="The positions that hold a bottle. Without it, all are always stocked.",
        ),
    ] = None,
    config: ConfigOption = None,
    switch: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="Another behaviour, such as units=inch."),
    ] = None,
) -> None:
    """Stand in for the hardware, on a pseudo-terminal and loopback Modbus."""
    import asyncio

    from supervisor.cell.file import load_cell
    from supervisor.hardware.emulation import Emulation, emulating, read_switches, until_signalled

    def ready(emulation: Emulation) -> None:
        print(f"Ready. Next: a465 serve --data DIR --config {emulation.cell_file}", file=sys.stderr)

    if not 0 < speed <= 10_000:
        raise InputError(f"--speed: it must be above 0 and at most 10000, not {speed:g}")
    positions = None if rack is None else _positions(rack)
    switches = read_switches(switch or [])
    emulation = emulating(load_cell(config), folder, speed=speed, rack=positions, switches=switches)
    asyncio.run(until_signalled(emulation, ready))


def _positions(text: str) -> list[int]:
    try:
        return [int(part) for part in text.split(",") if part.strip()]
    except ValueError:
        raise InputError(f"--rack: give positions such as 1,2,15, not {text!r}") from None


def _report(findings: Iterable["Finding"], as_json: bool) -> None:
    """Exits with 1 if a check has failed."""
    seen = []
    for finding in findings:
        seen.append(finding)
        print(finding, file=sys.stderr if as_json else sys.stdout, flush=True)
    passed = all(finding.verdict != "failed" for finding in seen)
    if as_json:
        print(json.dumps({"ok": passed, "findings": list(map(asdict, seen))}))
    raise typer.Exit(0 if passed else 1)
