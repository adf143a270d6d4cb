"""`a465 emulate` and `a465 serve` as processes of their own, used as a lab would use them."""

import json
import subprocess
import sys
import time
import tomllib
from contextlib import suppress
from itertools import groupby
from pathlib import Path

import httpx
import tomli_w
from typer.testing import CliRunner

from supervisor.cell.file import load_cell
from supervisor.cell.tasks import CAP_TASKS
from supervisor.cli.main import app
from supervisor.examples import EXAMPLES
from supervisor.files.treatments import read_treatments
from tests.ports import free_port

A465 = [str(Path(sys.executable).with_name("a465"))]


def wait_for(condition, what, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return found


class Lab:
    def __init__(
        self, folder: Path, *, speed: int, table="nine.csv", cell=None, switches=(), **planning
    ):
        self.cell = load_cell(cell)
        self.options = [*(["--config", cell] if cell else []), *(f"--switch={s}" for s in switches)]
        self.folder = folder
        self.speed = speed
        self.planning = planning
        self.table = (EXAMPLES / table).read_bytes()
        self.treatments = {t.code: t for t in read_treatments(self.table, self.cell)}
        self.data, self.config = folder / "data", folder / "cell.toml"
        self.port = free_port()
        self.positions = {}
        self.emulator = self.server = None

    def __enter__(self):
        create = ["token", "create", "test", "--role", "admin", "--data", str(self.data)]
        created = CliRunner().invoke(app, create, catch_exceptions=False)
        assert created.exit_code == 0, created.output
        token = created.stdout.strip()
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
            fitting = self.cell.rack.positions_for(self.treatments[code].volume)
            if free := [n for n in fitting if n not in self.positions.values()]:
                self.positions[code] = free[0]
        emulate = ["emulate", "--dir", self.folder, "--speed", str(self.speed), "--rack", ""]
        self.emulator = subprocess.Popen([*A465, *emulate, *self.options])
        wait_for(self.config.exists, "the emulator")
        for code, position in self.positions.items():
            self.load(code, position)
        if self.planning:
            cell = tomllib.loads(self.config.read_text())
            self.config.write_text(tomli_w.dumps(cell | {"planning": self.planning}))
        self.serve()
        self.post("/sample-types/import", content=self.table)
        samples = [
            {"id": code, "type": code, "position": self.positions.get(code)} for code in codes
        ]
        self.post("/flows", json={"samples": samples})

    def load(self, code, position):
        """The emulator is told all that should happen to the bottle, and judges by it."""
        treatment = self.treatments[code]
        stages = [
            [(step.task, step.seconds) for step in stage]
            for _, stage in groupby(treatment.all_steps, lambda step: step.stage)
        ]
        matrix, lane = treatment.matrix or None, treatment.lane
        self.order(do="load", position=position, matrix=matrix, lane=lane, stages=stages)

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
                self.load(wanted["sample"], wanted["position"])
                self.post(
                    f"/samples/{wanted['sample']}/load", json={"position": wanted["position"]}
                )
                self.positions[wanted["sample"]] = wanted["position"]
            time.sleep(0.1)
            return not cell["bottles"] and not cell["waiting"]

        wait_for(is_empty, "the cell to empty", seconds)

    def assert_all_done(self):
        """By the emulator's own record: own lane, each step once, own figures, no damage."""
        assert self.world("damage") == []
        samples = self.get("/samples?limit=1000")["items"]
        assert {sample["state"] for sample in samples} == {"done"}
        treatments = [(self.positions[s["id"]], self.treatments[s["type"]]) for s in samples]
        lanes = [
            (e["bottle"], e["position"]) for e in self.world("place") if e["station"] == "exit"
        ]
        assert sorted(lanes) == sorted((bottle, t.lane) for bottle, t in treatments)
        offered = {task for machine in self.cell.machines for task in machine.tasks}
        wanted = [(n, s.task) for n, t in treatments for s in t.all_steps if s.task in offered]
        started = [(e["bottle"], e["action"]) for e in self.world("start")]
        assert sorted(s for s in started if s[1] not in CAP_TASKS) == sorted(wanted)
        done = self.world("done")
        measured = [(e["bottle"], e["action"], e["value"]) for e in done if e["value"] is not None]
        results = [(self.positions[sample["id"]], sample["results"]) for sample in samples]
        reported = [
            (bottle, made["task"], made["value"])
            for bottle, result in results
            for made in result["measurements"]
            if made["valid"]
        ]
        assert sorted(reported) == sorted(measured)
        densities = [(n, r["density"]["value"]) for n, r in results if r["density"]]
        assert sorted(densities) == sorted(
            (e["bottle"], e["density"]) for e in done if e["density"]
        )
