"""`a465 emulate` and `a465 serve` as processes of their own, used as a lab would use them."""

import json
import socket
import subprocess
import sys
import time
import tomllib
from contextlib import suppress
from pathlib import Path

import httpx
import tomli_w

from supervisor.cell.file import sicp
from supervisor.examples import EXAMPLES
from supervisor.files.treatments import read_treatments

A465 = [str(Path(sys.executable).with_name("a465"))]


def wait_for(condition, what, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Lab:
    def __init__(self, folder: Path, *, speed: int, table="nine.csv", **planning):
        self.folder = folder
        self.speed = speed
        self.planning = planning
        self.table = (EXAMPLES / table).read_bytes()
        self.treatments = {t.code: t for t in read_treatments(self.table, sicp())}
        self.data, self.config = folder / "data", folder / "cell.toml"
        self.port = free_port()
        self.positions = {}
        self.emulator = self.server = None

    def __enter__(self):
        create = [*A465, "token", "create", "test", "--role", "admin", "--data", self.data]
        token = subprocess.run(create, check=True, capture_output=True, text=True).stdout.strip()
        self.api = httpx.Client(
            base_url=f"http://127.0.0.1:{self.port}/api/v1",
            headers={"Authorization": f"Bearer {token}"},
            timeout=60,
            trust_env=False,
        )
        return self

    def __exit__(self, *_):
        self.api.close()
        for process in filter(None, (self.server, self.emulator)):
            process.kill()
            process.wait()

    def open(self, codes=None):
        """Stand the bottles that fit in the rack, start both processes and register the flow."""
        codes = codes or list(self.treatments)
        for code in codes:
            fitting = sicp().rack.positions_for(self.treatments[code].volume)
            if free := [n for n in fitting if n not in self.positions.values()]:
                self.positions[code] = free[0]
        rack = ",".join(map(str, self.positions.values()))
        emulate = ["emulate", "--dir", self.folder, "--speed", str(self.speed), "--rack", rack]
        self.emulator = subprocess.Popen([*A465, *emulate])
        wait_for(self.config.exists, "the emulator")
        if self.planning:
            cell = tomllib.loads(self.config.read_text())
            self.config.write_text(tomli_w.dumps(cell | {"planning": self.planning}))
        self.serve()
        self.post("/sample-types/import", content=self.table)
        samples = [
            {"id": code, "type": code, "position": self.positions.get(code)} for code in codes
        ]
        self.post("/flows", json={"samples": samples})

    def serve_command(self, data=None, port=None):
        where = ["--data", data or self.data, "--port", str(port or self.port)]
        return [*A465, "serve", "--config", self.config, *where]

    def serve(self):
        self.server = subprocess.Popen(self.serve_command())

        def answers():
            assert self.server.poll() is None, "serve has ended"
            with suppress(httpx.TransportError):
                return self.get("/cell")

        return wait_for(answers, "serve")

    def get(self, path):
        return self.api.get(path).raise_for_status().json()

    def post(self, path, **request):
        answer = self.api.post(path, **request)
        assert answer.is_success, answer.text
        return answer.json()

    def order(self, **order):
        """Act on the emulator, and wait until it has heard."""
        heard = len(self.world("control"))
        with (self.folder / "control.jsonl").open("a") as control:
            control.write(json.dumps(order) + "\n")
        if "at" not in order:
            wait_for(lambda: len(self.world("control")) > heard, "the emulator to obey")

    def world(self, *kinds):
        *lines, _unfinished = (self.folder / "world.jsonl").read_text().split("\n")
        return [event for event in map(json.loads, lines) if event["event"] in kinds]

    def recover(self):
        """Look where the bottle of an interrupted move is, say so, and start."""
        if move := self.get("/cell")["interrupted"]:
            bottle = self.positions[move["sample"]]
            handled = [event for event in self.world("pick", "place") if event["bottle"] == bottle]
            last = handled[-1] if handled else {"event": "place", "station": "rack"}
            at_rest = "target" if last["station"] == move["to"] else "source"
            found = "gripper" if last["event"] == "pick" else at_rest
            assert self.post("/cell/resolve", json={"found": found})["state"] == "paused"
        self.post("/cell/start")

    def finish(self, seconds=200):
        """Keep the rack loaded until all samples are out."""

        def is_empty():
            cell = self.get("/cell")
            assert cell["state"] == "running", cell["alarms"]
            for wanted in cell["to_load"]:
                self.order(do="load", position=wanted["position"])
                self.post(
                    f"/samples/{wanted['sample']}/load", json={"position": wanted["position"]}
                )
                self.positions[wanted["sample"]] = wanted["position"]
            time.sleep(0.1)
            return not cell["bottles"] and not cell["waiting"]

        wait_for(is_empty, "the cell to empty", seconds)

    def assert_all_done(self):
        """By the emulator's own record: own lane, each task once, no damage. Caps are damage."""
        assert self.world("damage") == []
        samples = self.get("/samples?limit=1000")["items"]
        assert {sample["state"] for sample in samples} == {"done"}
        treatments = [(self.positions[s["id"]], self.treatments[s["type"]]) for s in samples]
        lanes = [
            (e["bottle"], e["position"]) for e in self.world("place") if e["station"] == "exit"
        ]
        assert sorted(lanes) == sorted((bottle, t.lane) for bottle, t in treatments)
        wanted = [(bottle, task) for bottle, t in treatments for task in t.tasks if task != "cool"]
        assert sorted((e["bottle"], e["action"]) for e in self.world("start")) == sorted(wanted)
        measured = [(e["bottle"], e["density"]) for e in self.world("done") if e["density"]]
        reported = [
            (self.positions[sample["id"]], sample["results"]["density"]["value"])
            for sample in samples
            if self.treatments[sample["type"]].density_s
        ]
        assert sorted(reported) == sorted(measured)
