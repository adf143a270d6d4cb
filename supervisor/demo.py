"""A day on simulated hardware. Like a LIMS and a technician, it uses the REST API alone."""

import asyncio
import logging
import socket
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from statistics import fmean
from typing import Any
from urllib.parse import quote

import httpx
from rich.console import Console
from rich.markup import escape
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn
from rich.table import Table

from supervisor.api.app import PREFIX
from supervisor.cell.config import Cell
from supervisor.cell.treatment import Treatment
from supervisor.files.treatments import write_treatments
from supervisor.process.logs import harmless
from supervisor.process.server import Settings, serving, stop_signal
from supervisor.roles import Role
from supervisor.store.database import Database
from supervisor.store.tokens import create_token

FLOW_INTERVAL = 900
"""Cell seconds between two collection rounds. Each brings one class of urgency."""
LOOK_SECONDS = 0.2
ENDED = ("done", "failed", "cancelled")


@dataclass(frozen=True)
class Day:
    name: str
    cell: Cell
    treatments: Sequence[Treatment]

    @property
    def prefix(self) -> str:
        """Of the ids of its samples."""
        return f"{self.name[:3].upper()}-"


@dataclass
class Visitor:
    """Plays the LIMS, and the technician who keeps the rack loaded."""

    api: httpx.AsyncClient
    console: Console
    day: Day

    async def ask(self, method: str, path: str, **request: Any) -> Any:
        return (await self.api.request(method, path, **request)).raise_for_status().json()

    async def run_day(self) -> None:
        treatments = self.day.treatments
        await self.ask("POST", "/sample-types/import", content=write_treatments(treatments))
        urgencies = sorted({treatment.urgency for treatment in treatments})
        flows = [[t.code for t in treatments if t.urgency == urgency] for urgency in urgencies]
        start = (await self.ask("GET", "/cell"))["time"]
        arrived = 0
        columns = TextColumn("{task.description}"), BarColumn(), MofNCompleteColumn()
        with Progress(*columns, console=self.console) as progress:
            bar = progress.add_task("", total=len(treatments))
            ended = -1
            while True:
                cell = await self.ask("GET", "/cell")
                elapsed = cell["time"] - start
                if arrived < len(flows) and elapsed >= arrived * FLOW_INTERVAL:
                    await self._bring(flows[arrived], elapsed, first=not arrived)
                    arrived += 1
                    continue
                await self._load(cell)
                unfinished = cell["waiting"] + sum(b["state"] not in ENDED for b in cell["bottles"])
                before, ended = ended, max(0, sum(map(len, flows[:arrived])) - unfinished)
                progress.update(
                    bar, completed=ended, description=f"{_hours(elapsed)} {cell['state']}"
                )
                if not self.console.is_terminal and ended > before and ended % 8 == 0:
                    self.console.print(f"{_hours(elapsed)}  {ended} of {len(treatments)} are out")
                if arrived == len(flows) and not unfinished:
                    break
                await asyncio.sleep(LOOK_SECONDS)
        samples = (await self.ask("GET", "/samples?limit=1000"))["items"]
        self._sum_up(samples, elapsed, cell["speed"])

    async def _bring(self, codes: Sequence[str], elapsed: float, *, first: bool) -> None:
        samples = [{"id": self.day.prefix + code, "type": code} for code in codes]
        await self.ask("POST", "/flows", json={"samples": samples})
        plan = await self.ask("GET", "/plan")
        self.console.print(
            f"{_hours(elapsed)}  a flow of {len(codes)} samples arrives; "
            f"the plan now has {len(plan['moves'])} moves"
        )
        if first:
            await self._load(await self.ask("GET", "/cell"))
            await self.api.post("/cell/start")

    async def _load(self, cell: Any) -> None:
        """Samples that somebody registers in the console are theirs to load."""
        for wanted in cell["to_load"]:
            if wanted["sample"].startswith(self.day.prefix):
                body = {"position": wanted["position"]}
                # A refusal means that somebody at the console was quicker.
                await self.api.post(f"/samples/{quote(wanted['sample'])}/load", json=body)

    def _sum_up(self, samples: Sequence[Any], elapsed: float, speed: float) -> None:
        valid = sum(m["valid"] for s in samples for m in s["results"]["measurements"])
        table = Table(escape(f"{self.day.name}, simulated"), "", box=None)
        table.add_row(
            "Samples done", f"{sum(s['state'] == 'done' for s in samples)} of {len(samples)}"
        )
        table.add_row("Time in the cell", f"{_hours(elapsed)} ({elapsed:.0f} s)")
        mean = speed * fmean(_turnaround(s) for s in samples if s["ended_at"])
        table.add_row("Mean turnaround", f"{_hours(mean)} ({mean:.0f} s)")
        table.add_row("Moves", str(sum(len(s["trail"][1:]) for s in samples)))
        table.add_row("Valid measurements", str(valid))
        self.console.print()
        self.console.print(table)


class Teller(logging.Handler):
    """Puts the service's alarms and warnings between the lines of progress, in words."""

    def __init__(self, console: Console) -> None:
        super().__init__(logging.WARNING)
        self._console = console

    def emit(self, record: logging.LogRecord) -> None:
        words = getattr(record, "fields", {}).get("message") or self.format(record)
        self._console.out(harmless(f"{record.levelname.lower()}: {words}"))

    @contextmanager
    def listening(self) -> Iterator[None]:
        logging.getLogger().addHandler(self)
        try:
            yield
        finally:
            logging.getLogger().removeHandler(self)


async def demo(day: Day, port: int | None, speed: float, *, exit_when_done: bool) -> None:
    console = Console(highlight=False, soft_wrap=True)
    stop = asyncio.ensure_future(stop_signal().wait())
    port = _usual_port_or_any() if port is None else port
    with Teller(console).listening(), tempfile.TemporaryDirectory(prefix="a465-demo-") as folder:
        with Database(Path(folder)) as database:
            token = database.write_now(lambda c: create_token(c, "demo", Role.ADMIN, "demo"))
        async with (
            serving(Settings(day.cell, Path(folder), port=port, simulate_at=speed)) as address,
            httpx.AsyncClient(
                base_url=address + PREFIX,
                headers={"Authorization": f"Bearer {token}"},
                timeout=60,
                trust_env=False,
            ) as api,
        ):
            console.print(f"A simulated cell, at {speed:g} times real speed. Ctrl-C ends it.")
            console.print(f"Console: {address}/#token={token}")
            console.print(f"API:     {address}/docs\n")
            visit = asyncio.ensure_future(Visitor(api, console, day).run_day())
            await asyncio.wait([visit, stop], return_when=asyncio.FIRST_COMPLETED)
            if not visit.cancel():
                visit.result()
                if not exit_when_done:
                    console.print("\nThe console stays up for you to look around. Ctrl-C ends it.")
                    await stop


def _usual_port_or_any() -> int:
    try:
        socket.create_server((Settings.host, Settings.port)).close()
    except OSError:
        return 0
    return Settings.port


def _turnaround(sample: Any) -> float:
    """In wall time."""
    registered, ended = (datetime.fromisoformat(sample[k]) for k in ("registered_at", "ended_at"))
    return (ended - registered).total_seconds()


def _hours(seconds: float) -> str:
    return f"{int(seconds // 3600)}:{int(seconds % 3600 // 60):02} h"
