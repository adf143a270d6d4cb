"""The examples of docs/lims.md, run as they stand but for their two ports."""

import json
import os
import re
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from tests.ports import free_port

GUIDE = Path(__file__).parents[3] / "docs" / "lims.md"
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
BREAK = "--- end of an example ---"


def shortened(answer, shown):
    """The answer, with only the fields that the guide shows."""
    if isinstance(shown, dict):
        return {key: shortened(answer[key], value) for key, value in shown.items()}
    if isinstance(shown, list):
        return [shortened(*pair) for pair in zip(answer, shown, strict=True)]
    return answer


def test_the_examples_give_what_the_guide_shows(tmp_path):
    cell, receiver = str(free_port()), str(free_port())
    ports = {"8465": cell, "9000": receiver}
    text = re.sub("8465|9000", lambda port: ports[port[0]], GUIDE.read_text())
    commands, shown = [], {}
    for language, block in BLOCK.findall(text):
        if language in ("sh", "python"):
            commands.append(block if language == "sh" else f"python - <<'END'\n{block}END\n")
        else:
            shown[len(commands) - 1] = language, block
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    with subprocess.Popen(
        ["bash", "-ec", f"echo {BREAK}\n".join(commands) + "kill %1; wait %1"],
        cwd=tmp_path,
        env=os.environ | {"PATH": path, "A465_PORT": cell, "no_proxy": "*"},
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as shell:
        try:
            outputs = shell.communicate(timeout=200)[0].split(f"{BREAK}\n")
        finally:
            with suppress(ProcessLookupError):
                os.killpg(shell.pid, signal.SIGKILL)
    assert shell.returncode == 0
    for number, (language, block) in shown.items():
        if language == "json":
            assert shortened(json.loads(outputs[number]), json.loads(block)) == json.loads(block)
        else:
            assert outputs[number] == block
    assert sorted(outputs[-1].splitlines()) == ["2026/0312 done", "L-1 done"]
