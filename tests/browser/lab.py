"""A supervisor served from a thread of this process, on a simulated world that a test can reach."""

import asyncio
import threading
from concurrent.futures import Future
from dataclasses import replace
from functools import partial

from drivers.clock import Clock
from supervisor.cell.file import sicp
from supervisor.examples import EXAMPLES
from supervisor.hardware import new_world, simulated_hardware
from supervisor.process.listener import listen
from supervisor.process.server import Settings, running
from supervisor.roles import Role
from supervisor.service import Supervisor
from supervisor.simulation.simulated_operator import SimulatedOperator
from supervisor.store.database import Database
from supervisor.store.startup import resume
from supervisor.store.state import load_cell_time
from supervisor.store.tokens import create_token
from tests.supervisor.api.lab import PATIENCE, client
from tests.supervisor.rig import QuickSolver


class Lab:
    """It comes back on the same port after a restart, as the page that is open expects."""

    def __init__(self, folder, *, speed=1, cell=None):
        self.settings = Settings(cell or sicp(), folder, port=0, simulate_at=speed)
        self.database = Database(folder)
        self.tokens = {
            role: self.database.write_now(
                partial(create_token, name=f"bench-{role}", role=role, actor="test")
            )
            for role in Role
        }

    def __enter__(self):
        self.boot()
        return self

    def __exit__(self, *_):
        self.shut_down()
        self.database.close()

    @property
    def address(self):
        return f"http://127.0.0.1:{self.settings.port}"

    def link(self, role="operator"):
        return f"{self.address}/#token={self.tokens[role]}"

    def boot(self):
        ready = Future()
        self._thread = threading.Thread(target=lambda: asyncio.run(self._serve(ready)), daemon=True)
        self._thread.start()
        ready.result(PATIENCE)
        self.api = client(self.address, self.tokens["admin"])

    def shut_down(self):
        if self._thread.is_alive():
            self.api.close()
            self._loop.call_soon_threadsafe(self._stop.set)
            self._thread.join()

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

    async def _serve(self, ready):
        self._loop, self._stop = asyncio.get_running_loop(), asyncio.Event()
        cell, speed = self.settings.cell, self.settings.simulate_at
        clock = Clock(speed, await self.database.read(partial(load_cell_time, speed=speed)))
        journal = await resume(cell, self.database, clock, simulated=True)
        self.world = new_world(cell, clock)
        SimulatedOperator(journal, self.world).restage()
        supervisor = Supervisor(cell, journal, simulated_hardware(self.world), QuickSolver())
        with listen("127.0.0.1", self.settings.port) as listener:
            self.settings = replace(self.settings, port=listener.getsockname()[1])
            async with running(supervisor, listener, self.settings):
                ready.set_result(None)
                await self._stop.wait()
                # Or else the server would wait for the move under way to end.
                await supervisor.executor.halt("test")
