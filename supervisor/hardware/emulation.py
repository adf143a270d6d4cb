"""The emulator for a cell, and the files through which other programs meet it."""

import asyncio
import contextlib
import fcntl
import json
import os
import signal
from collections.abc import AsyncIterator, Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, TextIO

import tomli_w
from pydantic import ValidationError

from drivers.clock import Clock
from drivers.emulator.controls import Controls
from drivers.emulator.emulator import Emulator, emulate
from drivers.emulator.switches import Switches
from drivers.protocols import Place
from drivers.released import log_fields
from drivers.simulated.bench import Event
from drivers.simulated.world import World
from supervisor.cell.config import Cell
from supervisor.cell.file import load_cell
from supervisor.errors import ConflictError, Flaw, InputError
from supervisor.hardware.simulated import new_world

FOLLOW_SECONDS = 0.02
HEADING = "# Written by `a465 emulate`. Its ports hold only while that process runs.\n"


@dataclass(frozen=True, slots=True)
class Emulation:
    cell: Cell
    """As in `cell_file`: wired to the emulator."""
    cell_file: Path
    emulator: Emulator
    controls: Controls

    @property
    def world(self) -> World:
        return self.emulator.world


@contextlib.asynccontextmanager
async def emulating(
    cell: Cell,
    folder: Path,
    *,
    speed: float = 1,
    rack: Sequence[int] | None = None,
    switches: Switches | None = None,
) -> AsyncIterator[Emulation]:
    """Run the emulator on this loop. Without `rack`, every rack position is always stocked."""
    world, switches = new_world(cell, Clock(speed)), switches or Switches()
    for position in rack or ():
        if position not in cell.rack.volume_at:
            raise InputError(
                f"--rack: the rack has positions 1 to {cell.rack.size}, not {position}"
            )
    cell_file = folder / "cell.toml"
    maps = {machine.name: machine.modbus for machine in cell.machines if machine.modbus}
    async with contextlib.AsyncExitStack() as stack:
        log, orders = _take_folder(cell_file, stack)
        _record(world, log)
        _stock(world, rack)
        emulator = await stack.enter_async_context(emulate(world, switches, folder.resolve(), maps))
        controls = Controls(emulator)
        stack.callback(asyncio.create_task(_follow(orders, controls)).cancel)
        draft = cell_file.with_suffix(".part")
        draft.write_text(HEADING + _wired(cell, emulator, switches), encoding="utf-8")
        draft.replace(cell_file)
        yield Emulation(load_cell(cell_file), cell_file, emulator, controls)


async def until_signalled(
    emulation: contextlib.AbstractAsyncContextManager[Emulation], ready: Callable[[Emulation], None]
) -> None:
    stop = asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    async with emulation as running:
        ready(running)
        await stop.wait()


def read_switches(settings: Sequence[str]) -> Switches:
    """From words such as `units=inch`."""
    try:
        return Switches.model_validate(dict(word.partition("=")[::2] for word in settings))
    except ValidationError as error:
        unknown = f"the switches are {', '.join(Switches.model_fields)}"
        flaws = [
            Flaw(unknown if e["type"] == "extra_forbidden" else e["msg"], field=str(e["loc"][0]))
            for e in error.errors()
        ]
        raise InputError("--switch takes NAME=VALUE", flaws) from None


def _take_folder(cell_file: Path, stack: contextlib.AsyncExitStack) -> tuple[TextIO, BinaryIO]:
    folder = cell_file.parent
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if cell_file.exists() and not cell_file.read_bytes().startswith(HEADING.encode()):
            raise ConflictError(f"{cell_file} is not an emulator's: give --dir another folder")
        log = stack.enter_context((folder / "world.jsonl").open("a", 1, "utf-8"))
        fcntl.flock(log, fcntl.LOCK_EX | fcntl.LOCK_NB)
        cell_file.unlink(missing_ok=True)
        orders = stack.enter_context((folder / "control.jsonl").open("ab+"))
    except BlockingIOError:
        raise ConflictError(f"another emulator is using {folder}") from None
    except OSError as error:
        raise InputError(f"cannot use {folder}: {error.strerror}") from None
    orders.seek(0, os.SEEK_END)
    return log, orders


def _record(world: World, log: TextIO) -> None:
    def record(event: Event) -> None:
        world.bench.log.append(event)
        log.write(json.dumps(event | log_fields(event)) + "\n")

    world.bench.record = record


def _stock(world: World, rack: Sequence[int] | None) -> None:
    def restock(place: Place) -> None:
        if place.station == world.layout.rack:
            world.load(place.position, place.position)

    if rack is None:
        world.robot.restock = restock
    for position in dict.fromkeys(rack or ()):
        world.load(position, position)


async def _follow(orders: BinaryIO, controls: Controls) -> None:
    pending = b""
    while True:
        await asyncio.sleep(FOLLOW_SECONDS)
        *lines, pending = (pending + orders.read()).split(b"\n")
        for line in filter(bytes.strip, lines):
            try:
                order = json.loads(line)
            except (ValueError, RecursionError):
                order = None
            if isinstance(order, dict):
                controls.give(order)
            else:
                controls.refuse(line.decode(errors="replace"), "not a JSON object")


def _wired(cell: Cell, emulator: Emulator, switches: Switches) -> str:
    tables = cell.model_dump(mode="json", by_alias=True, exclude_none=True, exclude_unset=True)
    tables |= {"simulated": True, "speed": emulator.world.clock.speed}
    # Faster time does not speed the line up, and a wait for each echo would then dwarf the moves.
    pacing = {"pace_by_echo": emulator.world.clock.speed <= 1 or switches.loses_bursts}
    tables["arm"] = pacing | tables.get("arm", {}) | {"port": emulator.cable.port}
    # The record of a real arm's traffic must not get an emulator's mixed in.
    tables["arm"].pop("record", None)
    for station in tables["stations"]:
        if settings := emulator.modbus.get(station["name"]):
            station["modbus"] = settings.model_dump(exclude_none=True, exclude_unset=True)
    return tomli_w.dumps(tables)
