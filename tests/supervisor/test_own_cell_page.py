"""The page that leads to a cell of one's own does what it says."""

import re
import shlex
from pathlib import Path

from typer.testing import CliRunner

from supervisor.cli.main import app

PAGE = Path(__file__).parents[2] / "docs" / "own-cell.md"


def test_its_files_are_planned_and_simulated(tmp_path, monkeypatch):
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", PAGE.read_text(), re.DOTALL))
    monkeypatch.chdir(tmp_path)
    Path("cell.toml").write_text(blocks["toml"])
    Path("types.csv").write_text(blocks["csv"])
    for command in blocks["sh"].splitlines():
        result = CliRunner().invoke(app, [*shlex.split(command)[1:], "--method", "greedy"])
        assert result.exit_code == 0, result.output
    assert "balance" in Path("plan.svg").read_text()
