"""The process: take the data folder and the port, run, and stop cleanly on a signal."""

import asyncio
import logging
import signal
import socket
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import uvicorn

from drivers.clock import Clock
from drivers.protocols import ArmError, PortBusyError
from supervisor.api.app import create_app
from supervisor.cell.config import Cell
from supervisor.errors import InputError
from supervisor.hardware import Hardware, new_world, real_hardware, simulated_hardware
from supervisor.journal import Journal
from supervisor.planning.solver import ChildSolver
from supervisor.service import Supervisor
from supervisor.simulation.hands import Hands
from supervisor.startup import resume
from supervisor.state.cell_events import AlarmRaised
from supervisor.store.database import Database
from supervisor.store.lock import sole_use
from supervisor.store.state import load_cell_time

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Settings:
    cell: Cell
    data: Path
    host: str = "127.0.0.1"
    port: int = 8465
    simulate_at: float | None = None
    """The speed of simulated drivers. Without it, the cell file's hardware is used."""


class _WebServer(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Signals are ours: the API must go on answering, halt above all, until the arm rests."""
        yield


def stop_signal() -> asyncio.Event:
    """Set by SIGTERM or Ctrl-C."""
    stop = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    return stop


async def serve(settings: Settings) -> None:
    stop = stop_signal()
    async with serving(settings) as address:
        logger.info("serving %s at %s; the cell is not running", settings.cell.name, address)
        await stop.wait()
        logger.info("stopping once the arm is at rest")


@asynccontextmanager
async def serving(settings: Settings) -> AsyncIterator[str]:
    """A supervisor and its API, at the address given back."""
    with (
        sole_use(settings.data),
        _listen(settings) as listener,
        Database(settings.data) as database,
    ):
        supervisor = await _take_over(settings, database)
        config = uvicorn.Config(
            create_app(supervisor),
            lifespan="off",
            log_config=None,
            access_log=False,
            timeout_graceful_shutdown=2,
        )
        web = _WebServer(config)
        async with asyncio.TaskGroup() as tasks:
            running = tasks.create_task(supervisor.run())
            answering = tasks.create_task(web.serve([listener]))
            host, port = listener.getsockname()[:2]
            yield f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
            await supervisor.come_to_rest()
            supervisor.feed.close()
            web.should_exit = True
            await answering
            running.cancel()


def _listen(settings: Settings) -> socket.socket:
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        listener = socket.create_server((settings.host, settings.port), family=family)
    except OSError as error:
        where = f"{settings.host} port {settings.port}"
        raise InputError(f"cannot listen on {where}: {error.strerror}") from None
    # asyncio sets this only on sockets that it made itself. Without it each answer waits 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


async def _take_over(settings: Settings, database: Database) -> Supervisor:
    cell = settings.cell
    speed = settings.simulate_at or cell.speed
    clock = Clock(speed, await database.read(partial(load_cell_time, speed=speed)))
    if settings.simulate_at:
        journal = await resume(cell, database, clock, simulated=True)
        return Supervisor(cell, journal, _simulated(cell, journal), ChildSolver())
    hardware = real_hardware(cell, clock)
    try:
        alarms = await _claim_arm(hardware)
        journal = await resume(cell, database, clock, simulated=hardware.simulated)
        await journal.record(*alarms)
    except BaseException:
        await hardware.arm.close()
        raise
    return Supervisor(cell, journal, hardware, ChildSolver())


async def _claim_arm(hardware: Hardware) -> list[AlarmRaised]:
    """An arm that is switched off is an alarm. One that another process drives is a refusal."""
    try:
        await hardware.arm.connect()
    except PortBusyError as error:
        raise InputError(str(error)) from None
    except ArmError as error:
        return [AlarmRaised("arm_fault", "", f"The arm is not ready: {error}")]
    return []


def _simulated(cell: Cell, journal: Journal) -> Hardware:
    def report_damage(event: dict[str, object]) -> None:
        if event["event"] == "damage":
            logger.error("simulated damage: %s", event)

    world = new_world(cell, journal.clock)
    world.bench.record = report_damage
    Hands(journal, world, empty_the_lanes=True).restage()
    return simulated_hardware(world)
