"""Schemathesis: no request gets a 500, or an answer that the OpenAPI document does not describe."""

import os
import subprocess
import sys

from supervisor.webhooks.dispatch import Dispatch
from tests.supervisor.api.lab import Lab

EXAMPLES = os.environ.get("A465_FUZZ_EXAMPLES")
# A request can fit the schema and still name a sample type that does not exist.
CHECKS = ("--checks", "all", "--exclude-checks", "positive_data_acceptance")


async def _send_nothing(_):
    """The addresses that Schemathesis makes up must never be called."""


def test_schemathesis_finds_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(Dispatch, "run", _send_nothing)
    monkeypatch.setattr("supervisor.api.routes.cell.PATIENCE", 0.05)
    with Lab(tmp_path / "data") as lab:
        lab.flow({"id": "L-1", "type": "both", "position": 15}, {"id": "L-2", "type": "acid"})
        run = subprocess.run(
            [
                *(sys.executable, "-m", "schemathesis.cli", "run", f"{lab.address}/openapi.json"),
                *("--header", f"Authorization: Bearer {lab.tokens['admin']}"),
                *(*CHECKS, "--seed", "465", "--max-examples", EXAMPLES or "3"),
                *("--phases", "examples,coverage,fuzzing" if EXAMPLES else "examples,fuzzing"),
                *("--generation-database", "none", "--suppress-health-check", "all"),
                # The one never ends, and the other would revoke the token that this run uses.
                *(
                    "--exclude-operation-id",
                    "stream_events",
                    "--exclude-operation-id",
                    "revoke_token",
                ),
                *("--request-timeout", "60", "--no-color"),
            ],
            cwd=tmp_path,
            env=os.environ | {"NO_PROXY": "*"},
            capture_output=True,
            text=True,
            check=False,
        )
        print(run.stdout, run.stderr)
        assert run.returncode == 0
        assert lab.events("types_saved")[-1]["actor"] == "the admin"
        assert lab.world.damage == []
