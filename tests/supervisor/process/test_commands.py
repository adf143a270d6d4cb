import json
import os
import socket
import subprocess
import sys

import pytest

from supervisor.cli.main import main
from supervisor.store.lock import sole_use

HEAVY = {"ortools", "numba", "numpy", "fastapi", "starlette", "uvicorn", "httpx", "sqlalchemy"}


@pytest.fixture
def a465(capsys, tmp_path, monkeypatch):
    """Gives what it printed: on standard output if it ended with 0, and else on standard error."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("A465_DATA", "data")

    def run(command, status=0):
        with pytest.raises(SystemExit) as ended:
            main(command.split())
        printed = capsys.readouterr()
        assert (ended.value.code or 0) == status, printed.err
        return printed.err if status else printed.out

    return run


def test_help_loads_neither_the_solver_nor_the_web_stack():
    program = """
import sys
from supervisor.cli.main import main
try:
    main(["--help"])
finally:
    print(*sys.modules, file=sys.stderr)"""
    run = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    assert "backup" in run.stdout
    assert HEAVY.isdisjoint(run.stderr.split())


@pytest.mark.parametrize("command", [[], ["plan"], ["arm", "locations"]])
def test_help_shows_no_value_after_a_flag(command, capsys):
    with pytest.raises(SystemExit):
        main([*command, "--help"])
    shown = capsys.readouterr().out
    assert "--help" in shown and "bool" not in shown


def test_a_broken_pipe_ends_it_quietly():
    unread, pipe = os.pipe()
    os.close(unread)
    program = "from supervisor.cli.main import main; main(['--version'])"
    run = subprocess.run([sys.executable, "-c", program], stdout=pipe, stderr=subprocess.PIPE)
    os.close(pipe)
    assert run.returncode != 0 and run.stderr == b""


def test_ctrl_c_ends_it_quietly(a465, monkeypatch):
    def interrupted(_):
        raise KeyboardInterrupt

    monkeypatch.setattr("supervisor.store.folder.existing_database", interrupted)
    assert a465("backup", 130).strip() == ""


def test_a_token_is_revoked_by_its_id_where_its_name_is_not_enough(a465):
    tokens = [a465("token create lims --role lims") for _ in range(2)]
    assert tokens[0] != tokens[1] and all(len(token.split()) == 1 for token in tokens)
    assert "ids 1, 2" in a465("token revoke lims", 2)
    assert "no token has" in a465("token revoke other", 2)
    a465("token revoke 1")
    assert [bool(t["revoked_at"]) for t in json.loads(a465("token list --json"))] == [True, False]


def test_a_backup_is_made_and_restored(a465, tmp_path):
    a465("token create first --role lims")
    a465("backup")
    backup = a465("backup --keep 1").strip()
    assert list((tmp_path / "data" / "backups").iterdir()) == [tmp_path / backup]
    a465("token create second --role lims")
    assert "is kept as data/replaced-" in a465(f"restore {backup}")
    assert [token["name"] for token in json.loads(a465("token list --json"))] == ["first"]


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("backup", "data is not a data folder"),
        ("token list", "data is not a data folder"),
        ("restore nothing.db", "there is no file nothing.db"),
        ("token create me --role admin --data file", "file is a file"),
        ("token create me --role admin --data file/data", "cannot make the folder file/data"),
        ("serve", "give --simulate"),
        ("serve --simulate --tls-cert file", "TLS needs a certificate in file"),
    ],
)
def test_bad_input_gets_one_line_and_changes_nothing(a465, tmp_path, command, cause):
    (tmp_path / "file").touch()
    (line,) = a465(command, 2).splitlines()
    assert line.startswith(f"a465: {cause}")
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


def test_a_folder_or_a_port_that_is_taken_is_named(a465, tmp_path):
    with sole_use(tmp_path / "data"):
        assert f"another supervisor (process {os.getpid()})" in a465("serve --simulate --port 0", 2)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"port {port}: Address already in use\n" in a465(
            f"serve --simulate --port {port}", 2
        )
