"""A served supervisor on a simulated cell, in a thread, for tests that play its clients."""

import asyncio
import json
import threading
import time
from concurrent.futures import Future
from functools import partial
from urllib.parse import quote

import httpx

from drivers.clock import Clock
from supervisor.cell.file import sicp
from supervisor.hardware import new_world, simulated_hardware
from supervisor.process.listener import address_of, listen
from supervisor.process.server import Settings, running
from supervisor.roles import Role
from supervisor.service import Supervisor
from supervisor.simulation.simulated_operator import SimulatedOperator
from supervisor.store.database import Database
from supervisor.store.startup import resume
from supervisor.store.state import load_cell_time
from supervisor.store.tokens import create_token
from tests.supervisor.rig import TYPES, QuickSolver

SPEED = 2000
PATIENCE = 60


class Lab:
    """It can be stopped and started again on the same folder."""

    def __init__(self, folder, cell=None, **settings):
        self.settings = Settings(cell or sicp(), folder, **settings)
        self.tokens = {}
        self._thread = None

    def __enter__(self):
        ready = Future()
        self._thread = threading.Thread(target=lambda: asyncio.run(self._serve(ready)))
        self._thread.start()
        ready.result(PATIENCE)
        self.api = self.client("admin")
        return self

    def __exit__(self, *_):
        self._loop.call_soon_threadsafe(self._stop.set)
        self._thread.join()
        self.api.close()

    def client(self, role=None, token=None):
        return client(self.address, token or self.tokens.get(role))

    def get(self, path, **query):
        return self.api.get(path, params=query or None).raise_for_status().json()

    def post(self, path, **body):
        return self.api.post(path, json=body or None).raise_for_status().json()

    def flow(self, *samples):
        # Escaped, so that half a surrogate pair can be sent too.
        content = json.dumps({"samples": samples})
        return self.api.post(
            "/flows", content=content, headers={"Content-Type": "application/json"}
        )

    def sample(self, sample_id):
        return self.get(f"/samples/{quote(sample_id, safe='')}")

    def events(self, *types):
        found, after = [], 0
        while after is not None:
            page = self.get("/events", after=after, limit=1000)
            found, after = found + page["items"], page["next"]
        return [event for event in found if not types or event["type"] in types]

    def run_to_the_end(self, *ids):
        self.post("/cell/start")
        eventually(lambda: all(self.sample(sample_id)["ended_at"] for sample_id in ids))
        self.post("/cell/pause")

    async def _serve(self, ready):
        self._loop, self._stop = asyncio.get_running_loop(), asyncio.Event()
        try:
            with Database(self.settings.data) as database, listen("127.0.0.1", 0) as listener:
                self.supervisor = await self._supervisor(database)
                self.address = address_of(listener, secure=False)
                async with running(self.supervisor, listener, self.settings):
                    ready.set_result(None)
                    await self._stop.wait()
        except BaseException as error:
            if not ready.done():
                ready.set_exception(error)
            raise

    async def _supervisor(self, database):
        cell = self.settings.cell
        clock = Clock(SPEED, await database.read(partial(load_cell_time, speed=SPEED)))
        journal = await resume(cell, database, clock, simulated=True)
        self.world = new_world(cell, clock)
        SimulatedOperator(journal, self.world).restage()
        supervisor = Supervisor(cell, journal, simulated_hardware(self.world), QuickSolver())
        if not self.tokens:
            await supervisor.save_types(list(TYPES.values()), "test")
            for role in Role:
                create = partial(create_token, name=f"the {role}", role=role, actor="test")
                self.tokens[role] = await database.write(create)
        return supervisor


def client(address, token, verify=False):
    """Loading the system's authorities for plain HTTP would take longer than most tests."""
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    return httpx.Client(
        base_url=f"{address}/api/v1",
        headers=headers,
        timeout=PATIENCE,
        trust_env=False,
        verify=verify,
    )


def eventually(holds):
    deadline = time.monotonic() + PATIENCE
    while not (found := holds()):
        assert time.monotonic() < deadline, "it never came to pass"
        time.sleep(0.02)
    return found


def refusal(answer, status):
    """The problem document of an answer with this status."""
    assert answer.status_code == status, answer.text
    assert answer.headers["content-type"] == "application/problem+json"
    problem = answer.json()
    assert problem["status"] == status
    assert problem["title"] and problem["detail"]
    return problem


def places(problem):
    return [(flaw["row"], flaw["field"]) for flaw in problem["errors"]]
