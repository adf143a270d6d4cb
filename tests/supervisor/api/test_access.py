import asyncio
import socket
import subprocess

import pytest

from supervisor.api.app import PREFIX, routes_only
from supervisor.api.middleware import token_cache
from supervisor.cli.main import main
from supervisor.errors import StoreError
from supervisor.roles import Role
from tests.supervisor.api.lab import refusal

OPERATIONS = [
    (method.upper(), path.removeprefix(PREFIX), operation)
    for path, operations in routes_only().openapi()["paths"].items()
    for method, operation in operations.items()
    if path.startswith(PREFIX)
]


def least_role(method, path):
    if path.startswith(("/tokens", "/webhooks")):
        return Role.ADMIN
    if method == "GET":
        return Role.VIEWER
    by_hand = path.endswith(("/remove", "/retry", "/fail", "/stop", "/elsewhere", "-finished"))
    return Role.LIMS if path.startswith(("/flows", "/sample")) and not by_hand else Role.OPERATOR


def test_every_route_needs_a_token_and_its_role(lab):
    for method, template, operation in OPERATIONS:
        needed = least_role(method, template)
        assert operation["security"] == [{"token": [needed]}], template
        path = template.format(id=99, code=99, station=99, lane=99)
        for role in (None, *(role for role in Role if not role.includes(needed))):
            headers = {"Authorization": f"Bearer {lab.tokens.get(role, 'unknown')}"}
            refusal(lab.api.request(method, path, headers=headers), 403 if role else 401)


@pytest.mark.parametrize("header", [b"", b"Bearer", b"Basic abc", b"Bearer \xe9\xff"])
def test_what_is_no_token_is_asked_for_one(lab, header):
    answer = lab.api.get("/cell", headers={b"Authorization": header})
    refusal(answer, 401)
    assert answer.headers["www-authenticate"] == "Bearer"


def test_a_stranger_is_refused_before_the_body_is_read(lab):
    with socket.create_connection(("127.0.0.1", lab.api.base_url.port), timeout=60) as line:
        line.sendall(b"POST /api/v1/flows HTTP/1.1\r\nHost: x\r\nContent-Length: 500\r\n\r\n")
        assert line.recv(100).startswith(b"HTTP/1.1 401")


def test_a_token_is_made_listed_and_revoked_by_an_admin(lab):
    made = lab.post("/tokens", name="night shift", role="operator")
    with lab.client(token=made["token"]) as shift:
        assert shift.get("/me").json() == {"name": "night shift", "role": "operator"}
        assert lab.api.delete(f"/tokens/{made['id']}").json()["revoked_at"]
        refusal(shift.get("/me"), 401)
    listed = lab.api.get("/tokens")
    assert listed.json()["items"][-1]["name"] == "night shift"
    assert made["token"] not in listed.text
    assert lab.events("token_revoked")[-1]["actor"] == "the admin"
    refusal(lab.api.delete("/tokens/999"), 404)
    refusal(lab.api.post("/tokens", json={"name": "supervisor", "role": "admin"}), 422)


def test_the_command_line_takes_effect_at_once_while_serving(lab, capsys):
    def a465(*arguments):
        with pytest.raises(SystemExit) as ended:
            main(["token", *arguments, "--data", str(lab.settings.data)])
        assert not ended.value.code
        return capsys.readouterr().out

    with lab.client(token=a465("create", "visitor", "--role", "viewer").strip()) as visitor:
        assert visitor.get("/cell").status_code == 200
        assert "visitor" in a465("list")
        a465("revoke", "visitor")
        refusal(visitor.get("/cell"), 401)
    assert lab.events("token_revoked")[-1]["actor"] == "command line"


def test_no_token_is_kept_in_the_data_folder(lab):
    # In a process of its own: closing a database's file here would drop SQLite's locks on it.
    tokens = "\n".join(lab.tokens.values())
    search = subprocess.run(["grep", "-rqF", tokens, lab.settings.data], check=False)
    assert search.returncode == 1


def test_the_cell_can_be_halted_when_the_store_cannot_be_read(lab, monkeypatch):
    async def dead(_):
        raise StoreError("cannot read: disk I/O error")

    lab.get("/me")
    monkeypatch.setattr(token_cache, "TRUST_SECONDS", 0)
    monkeypatch.setattr(lab.supervisor.database, "read", dead)
    assert lab.post("/cell/halt")["stopped_by"] == "halt"
    refusal(lab.api.get("/cell", headers={"Authorization": "Bearer unknown"}), 503)
    refusal(lab.api.get(f"{lab.address}/readyz"), 503)


def test_the_cell_can_be_halted_when_the_store_hangs(lab, monkeypatch):
    lab.get("/me")
    monkeypatch.setattr(token_cache, "TRUST_SECONDS", 0)
    monkeypatch.setattr(lab.supervisor.database, "read", lambda _: asyncio.Event().wait())
    assert lab.post("/cell/halt")["stopped_by"] == "halt"
