import io
import socket
import zipfile
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from supervisor.api import limits
from tests.supervisor.api.lab import Lab, refusal

JSON = {"Content-Type": "application/json"}


@pytest.mark.parametrize(
    ("path", "most"),
    [
        ("/flows", limits.FILE_BYTES),
        ("/sample-types/import", limits.FILE_BYTES),
        ("/cell/resolve", limits.BODY_BYTES),
    ],
)
@pytest.mark.parametrize("chunked", [False, True])
def test_a_body_that_is_too_large_is_refused(lab, path, most, chunked):
    body = b" " * (most + 1)
    answer = lab.api.post(path, content=iter([body]) if chunked else body, headers=JSON)
    assert str(most) in refusal(answer, 413)["detail"]


def test_a_body_that_stalls_is_given_up(lab, monkeypatch):
    monkeypatch.setattr(limits, "BODY_SECONDS", 0.05)
    head = f"POST /api/v1/flows HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {lab.tokens['lims']}"
    with socket.create_connection(("127.0.0.1", lab.api.base_url.port), timeout=60) as line:
        line.sendall(f"{head}\r\nContent-Length: 500\r\n\r\n{{".encode())
        assert line.recv(100).startswith(b"HTTP/1.1 408")


def test_a_workbook_that_unpacks_too_far_is_refused(lab):
    packed = io.BytesIO()
    Workbook().save(packed)
    with zipfile.ZipFile(packed, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        book.writestr("xl/worksheets/sheet2.xml", b" " * 40_000_000)
    assert "limit" in refusal(lab.api.post("/flows", content=packed.getvalue()), 422)["detail"]


@pytest.mark.parametrize("path", ["/flows", "/cell/resolve"])
@pytest.mark.parametrize(
    ("body", "cause"),
    [("[" * 30_000, "nested"), ('{"found": 1, "found": 2}', "twice"), ("1" * 9000, "digits")],
    ids=["nested", "twice", "digits"],
)
def test_odd_json_is_refused_with_its_cause(lab, path, body, cause):
    assert cause in refusal(lab.api.post(path, content=body, headers=JSON), 422)["detail"]


def test_a_flow_has_a_limit_of_rows(lab):
    samples = [{"id": f"S-{n}", "type": "acid"} for n in range(limits.FLOW_ROWS + 1)]
    assert "1000 samples" in refusal(lab.flow(*samples), 422)["detail"]
    worklist = "id,type\n" + "".join(f"{sample['id']},acid\n" for sample in samples)
    assert "1000 samples" in refusal(lab.api.post("/flows", content=worklist), 422)["detail"]
    problem = refusal(lab.flow(*(sample | {"type": "?"} for sample in samples[1:])), 422)
    assert len(problem["errors"]) == limits.FLOW_ROWS
    assert problem["detail"].endswith("and 990 more")


@pytest.mark.parametrize("query", ["limit=0", "limit=1001", "cursor=-1", f"cursor={2**64}"])
def test_a_page_has_limits(lab, query):
    refusal(lab.api.get(f"/samples?{query}"), 422)


def test_a_client_that_runs_wild_is_slowed_but_can_always_halt(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "time", SimpleNamespace(monotonic=lambda: 0.0))
    with Lab(tmp_path, requests_per_second=1) as lab, lab.client("lims") as other:
        answers = [lab.api.get("/me") for _ in range(limits.BURST_SECONDS + 1)]
        assert {answer.status_code for answer in answers[:-1]} == {200}
        refusal(answers[-1], 429)
        assert answers[-1].headers["retry-after"] == "1"
        assert lab.post("/cell/pause")["state"] == lab.post("/cell/halt")["state"] == "paused"
        assert other.get("/me").status_code == 200


@settings(derandomize=True, deadline=None, database=None)
@given(st.integers(1, 20), st.lists(st.floats(0, 0.2), max_size=300))
def test_the_rate_limit_refuses_only_what_is_past_rate_and_burst(rate, pauses):
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    limit, admitted, burst = limits.RateLimit(rate), 0, rate * limits.BURST_SECONDS
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(limits, "time", clock)
        for pause in pauses:
            clock.now += pause
            admitted += limit.admits(1)
    assert min(len(pauses), burst) <= admitted <= burst + rate * clock.now + 1e-3
