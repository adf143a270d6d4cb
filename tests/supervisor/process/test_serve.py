"""`a465 serve` as a process of its own, as systemd runs it."""

import asyncio
import json
import os
import socket
import ssl
import subprocess
import sys
from pathlib import Path

import pytest

from supervisor.cell.file import sicp
from supervisor.errors import InputError
from supervisor.process.listener import tls_context
from supervisor.process.server import Settings, serving
from supervisor.roles import Role
from supervisor.service import Supervisor
from supervisor.store.database import Database
from supervisor.store.tokens import create_token
from tests.supervisor.api.lab import client

A465 = Path(sys.executable).with_name("a465")


def openssl(folder, command):
    subprocess.run(["openssl", *command.split()], cwd=folder, check=True, capture_output=True)


@pytest.fixture(scope="module")
def pem(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pem")
    for name in ("key", "other"):
        openssl(folder, f"ecparam -genkey -name prime256v1 -out {name}")
    openssl(folder, "req -x509 -key key -out cert -subj /CN=t -addext subjectAltName=IP:127.0.0.1")
    openssl(folder, "ec -in key -out locked -aes128 -passout pass:word")
    return folder


def test_it_serves_over_tls_tells_systemd_and_stops_with_a_stream_open(tmp_path, pem, monkeypatch):
    with Database(tmp_path) as database:
        token = database.write_now(lambda c: create_token(c, "me", Role.ADMIN, "test"))
    environment = os.environ | {
        "A465_DATA": str(tmp_path),
        "A465_PORT": "0",
        "A465_SIMULATE": "1",
        "A465_TLS_CERT": str(pem / "cert"),
        "A465_TLS_KEY": str(pem / "key"),
        "NOTIFY_SOCKET": "notify",
        "WATCHDOG_USEC": "300000",
    }
    monkeypatch.chdir(tmp_path)  # The path of a socket must be short.
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind("notify")
        systemd.settimeout(120)
        notices = iter(lambda: systemd.recv(1000).decode(), None)
        process = subprocess.Popen([A465, "serve"], env=environment, stderr=subprocess.PIPE)
        try:
            address = next(n for n in notices if n.startswith("READY=1")).split()[-1]
            assert next(notices) == next(notices) == "WATCHDOG=1"
            assert address.startswith("https://127.0.0.1:")
            with client(address, token, ssl.create_default_context(cafile=pem / "cert")) as api:
                assert api.get(f"/samples/{token}?access_token={token}").status_code == 404
                with api.stream("GET", "/events/stream") as stream:
                    process.terminate()
                    assert stream.read().startswith(b": open")
            log = process.communicate(timeout=60)[1].decode()
        finally:
            process.kill()
    assert process.returncode == 0
    assert token not in log
    records = [json.loads(line) for line in log.splitlines()]
    assert [record for record in records if record["level"] == "error"] == []
    (request,) = (record["data"] for record in records if record["message"] == "request")
    assert (request["path"], request["actor"]) == ("/api/v1/samples/[secret]", "me")


@pytest.mark.parametrize(
    ("certificate", "key", "cause"),
    [
        ("cert", "missing", "cannot read .*missing: No such file"),
        ("cert", "other", "is not the key of"),
        ("cert", "locked", "has a passphrase"),
        ("cert", None, "private key in the same file"),
        ("key", "cert", "needs a certificate in"),
    ],
)
def test_a_bad_certificate_is_explained(pem, certificate, key, cause):
    with pytest.raises(InputError, match=cause):
        tls_context(pem / certificate, key and pem / key)


def test_a_failure_of_the_cell_comes_out_as_itself(tmp_path, monkeypatch):
    async def fail():
        raise InputError("no good")

    async def run(_):
        async with asyncio.TaskGroup() as loops:
            loops.create_task(fail())

    async def serve():
        async with serving(Settings(sicp(), tmp_path, port=0, simulate_at=1)):
            await asyncio.Event().wait()

    monkeypatch.setattr(Supervisor, "run", run)
    with pytest.raises(InputError, match="no good"):
        asyncio.run(serve())
