"""A supervisor served from a thread of this process, on a simulated world that a test can reach."""

import asyncio
import socket
import threading
from contextlib import suppress
from functools import partial

import httpx
import uvicorn

from drivers.clock import Clock
from supervisor.api.app import PREFIX, create_app
from supervisor.cell.file import sicp
from supervisor.examples import EXAMPLES
from supervisor.hardware import new_world, simulated_hardware
from supervisor.roles import Role
from supervisor.service import Supervisor
from supervisor.simulation.hands import Hands
from supervisor.startup import resume
from supervisor.store.database import Database
from supervisor.store.state import load_cell_time
from supervisor.store.tokens import create_token
from tests.supervisor.rig import QuickSolver


class Lab:
    def __init__(self, folder, *, speed=1, cell=None, solver=QuickSolver):
        self.cell = cell or sicp()
        self.speed = speed
        self.solver = solver
        self.port = 0
        self.database = Database(folder)
        self.tokens = {
            role: self.database.write_now(
                partial(create_token, name=f"bench-{role}", role=role, actor="test")
            )
            for role in Role
        }
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._running = None

    def __enter__(self):
        self._thread.start()
        self.boot()
        self.api = httpx.Client(
            base_url=self.address + PREFIX,
            headers={"Authorization": f"Bearer {self.tokens['admin']}", "Connection": "close"},
            timeout=30,
            trust_env=False,
        )
        return self

    def __exit__(self, *_):
        self.api.close()
        self.shut_down()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()
        self.database.close()

    @property
    def address(self):
        return f"http://127.0.0.1:{self.port}"

    def link(self, role="operator"):
        return f"{self.address}/#token={self.tokens[role]}"

    def boot(self):
        """On the port that it had before."""
        self._call(self._boot())

    def shut_down(self):
        """With no wait for the arm, as in a crash."""
        if self._running:
            self._call(self._shut_down())

    def fault(self, name, *arguments):
        self._loop.call_soon_threadsafe(getattr(self.world.faults, name), *arguments)

    def get(self, path):
        return self.api.get(path).raise_for_status().json()

    def post(self, path, **request):
        return self.api.post(path, **request).raise_for_status().json()

    def register(self, *samples):
        """Each is an id, a type of the nine-sample case, and perhaps a rack position."""
        self.post("/sample-types/import", content=(EXAMPLES / "nine.csv").read_bytes())
        rows = [dict(zip(("id", "type", "position"), each, strict=False)) for each in samples]
        self.post("/flows", json={"samples": rows})

    def _call(self, work):
        return asyncio.run_coroutine_threadsafe(work, self._loop).result(60)

    async def _boot(self):
        start = await self.database.read(partial(load_cell_time, speed=self.speed))
        clock = Clock(self.speed, start)
        journal = await resume(self.cell, self.database, clock, simulated=True)
        self.world = new_world(self.cell, clock)
        Hands(journal, self.world).restage()
        hardware = simulated_hardware(self.world)
        self._supervisor = Supervisor(self.cell, journal, hardware, self.solver())
        listener = socket.create_server(("127.0.0.1", self.port))
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.port = listener.getsockname()[1]
        app = create_app(self._supervisor)
        self._web = uvicorn.Server(
            uvicorn.Config(app, lifespan="off", log_config=None, timeout_graceful_shutdown=2)
        )
        self._answering = asyncio.create_task(self._web.serve([listener]))
        self._running = asyncio.create_task(self._supervisor.run())

    async def _shut_down(self):
        running, self._running = self._running, None
        self._supervisor.feed.close()
        self._web.should_exit = True
        await self._answering
        running.cancel()
        with suppress(asyncio.CancelledError):
            await running
        async with self._supervisor.journal.writing:
            pass
