"""The process: take the data folder and the port, run, and stop cleanly on a signal."""

import asyncio
import gc
import logging
import signal
import socket
import ssl
import sys
from collections.abc import AsyncIterator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, contextmanager
from dataclasses import dataclass
from functools import partial
from ipaddress import ip_address
from pathlib import Path

import uvicorn
from fastapi import FastAPI

from drivers.clock import Clock
from drivers.protocols import ArmError, PortBusyError
from supervisor.api.app import create_app
from supervisor.api.limits import REQUESTS_PER_SECOND
from supervisor.cell.config import Cell
from supervisor.errors import InputError
from supervisor.hardware import Hardware, new_world, real_hardware, simulated_hardware
from supervisor.notifications.addresses import Address
from supervisor.process import systemd
from supervisor.process.listener import address_of, listen
from supervisor.process.logs import log_entry
from supervisor.replanning.solver import ChildSolver
from supervisor.service import SHUTDOWN_SECONDS, Supervisor
from supervisor.simulation.simulated_operator import SimulatedOperator
from supervisor.state.cell_events import AlarmRaised
from supervisor.store.database import Database
from supervisor.store.journal import Journal
from supervisor.store.lock import sole_use
from supervisor.store.startup import resume
from supervisor.store.state import load_cell_time

logger = logging.getLogger(__name__)

LAST_SECONDS = SHUTDOWN_SECONDS + 10
"""After a signal to stop, the process ends by this time whatever hangs. A restart is safe."""
SWITCH_SECONDS = 0.0002
"""A commit gives up the interpreter a dozen times, and by default waits 5 ms to get it back."""
YOUNG_OBJECTS = 20_000
"""At the default of 700, the moves of each forecast live to be old, and force full collections."""
THREADS = 32
"""More than all webhooks can keep waiting for a name server, so that planning finds one free."""


@dataclass(frozen=True)
class Settings:
    cell: Cell
    data: Path
    host: str = "127.0.0.1"
    port: int = 8465
    simulate_at: float | None = None
    """The speed of simulated drivers. Without it, the cell file's hardware is used."""
    tls: ssl.SSLContext | None = None
    requests_per_second: int = REQUESTS_PER_SECOND
    webhook_trust: ssl.SSLContext | None = None
    notify: Sequence[Address] = ()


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
    """As a process of its own, until it is told to stop."""
    stop = stop_signal()
    watchdog = asyncio.create_task(systemd.feed_watchdog())
    async with serving(settings) as address:
        # What has been loaded stays for good. Each full collection would stall the loop on it.
        gc.freeze()
        gc.set_threshold(YOUNG_OBJECTS)
        sys.setswitchinterval(SWITCH_SECONDS)
        logger.info("serving %s at %s; the cell is not running", settings.cell.name, address)
        systemd.notify("READY=1", f"STATUS=serving at {address}")
        await stop.wait()
        signal.alarm(LAST_SECONDS)
        logger.info("stopping once the arm is at rest")
        systemd.notify("STOPPING=1")
    watchdog.cancel()


@asynccontextmanager
async def serving(settings: Settings) -> AsyncIterator[str]:
    """A supervisor and its API, at the address given back."""
    asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(THREADS))
    with (
        sole_use(settings.data),
        listen(settings.host, settings.port) as listener,
        Database(settings.data) as database,
    ):
        if not settings.tls and not ip_address(listener.getsockname()[0]).is_loopback:
            logger.warning("tokens will cross the network unencrypted: give --tls-cert")
        async with running(await _take_over(settings, database), listener, settings):
            yield address_of(listener, secure=settings.tls is not None)


@asynccontextmanager
async def running(
    supervisor: Supervisor, listener: socket.socket, settings: Settings
) -> AsyncIterator[None]:
    """The cell, its API, webhooks and notifications. If one fails, all end, with its error."""
    supervisor.journal.listeners.append(log_entry)
    app = create_app(
        supervisor, settings.requests_per_second, settings.webhook_trust, settings.notify
    )
    await app.state.dispatch.load()
    app.openapi()  # FastAPI prepares its routes on first use, which would hold up the arm.
    web = _WebServer(_web_config(app, settings.tls))
    try:
        async with asyncio.TaskGroup() as tasks:
            working = tasks.create_task(supervisor.run())
            sending = tasks.create_task(app.state.dispatch.run())
            telling = tasks.create_task(app.state.notifier.run())
            answering = tasks.create_task(web.serve([listener]))
            yield
            await supervisor.come_to_rest()
            supervisor.feed.close()
            web.should_exit = True
            await answering
            await app.state.notifier.last_word()
            telling.cancel()
            sending.cancel()
            working.cancel()
    except BaseExceptionGroup as group:
        error = _first_error(group)
        raise error from error.__cause__


def _web_config(app: FastAPI, tls: ssl.SSLContext | None) -> uvicorn.Config:
    return uvicorn.Config(
        app,
        lifespan="off",
        ws="none",
        log_config=None,
        access_log=False,
        server_header=False,
        proxy_headers=False,
        # Longer than clients keep a connection, so that none is closed under a request.
        timeout_keep_alive=75,
        timeout_graceful_shutdown=2,
        ssl_context_factory=(lambda *_: tls) if tls else None,
    )


def _first_error(error: BaseException) -> BaseException:
    return _first_error(error.exceptions[0]) if isinstance(error, BaseExceptionGroup) else error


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
    SimulatedOperator(journal, world, empty_the_lanes=True).restage()
    return simulated_hardware(world)
