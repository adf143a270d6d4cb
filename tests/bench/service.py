"""The service under load, on an empty store and on ten years of samples.

Run it as `python -m tests.bench.service`. It prints the table of docs/api.md.
"""

import argparse
import json
import os
import re
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from types import SimpleNamespace

from supervisor.roles import Role
from supervisor.store.database import Database
from supervisor.store.log import last_event
from supervisor.store.tokens import create_token
from tests.bench.service_clients import TABLE, Client, burst, steady_load
from tests.bench.service_history import fill, make_pattern

BURST = 400
FEWEST_TO_PAGE = 200


@contextmanager
def served(data):
    """Start-up is from the start of the process until it reports that it is ready."""
    with Database(data) as database:
        token = database.write_now(partial(create_token, name="bench", role=Role.ADMIN, actor="-"))
        events = database.read_now(last_event)
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as ear, (data / "log").open("w") as log:
        (data / "notify").unlink(missing_ok=True)
        ear.bind(str(data / "notify"))
        ear.settimeout(120)
        began = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, "-m", "tests.bench.service_cell", data],
            env=os.environ | {"NOTIFY_SOCKET": str(data / "notify")},
            stdout=subprocess.PIPE,
            stderr=log,
            start_new_session=True,  # As a service is, apart from its clients.
        )
        cell = SimpleNamespace(token=token, events=events, pid=process.pid)
        try:
            cell.port = int(ear.recv(1000).rpartition(b":")[2])
            cell.start_up = time.perf_counter() - began
            cell.client = Client(cell.port, token)
            yield cell
        finally:
            process.terminate()
            output, _ = process.communicate()
        cell.reactions = json.loads(output)


def milliseconds(seconds, share):
    ranked = sorted(seconds)
    return 1000 * ranked[min(len(ranked) - 1, int(share * len(ranked)))]


def paging(cell, past):
    def median(path, last):
        starts = (last * n // 40 for n in range(41))
        return milliseconds([cell.client.send(f"{path}{start}")[1] for start in starts], 0.5)

    return {
        "Page of 100 samples, median (ms)": median("/samples?limit=100&cursor=", past - 101),
        "Page of 100 events, median (ms)": median("/events?limit=100&after=", cell.events - 101),
        "Search by text that finds nothing, median (ms)": median("/samples?q=nowhere", 1000),
    }


def at_rest(data, past):
    """Start-up, and paging if there is anything to page through."""
    start_ups, figures = [], {}
    for last in (False, False, True):
        with served(data) as cell:
            start_ups.append(cell.start_up)
            figures = paging(cell, past) if last and past else {}
    return {"Start-up, median of 3 (s)": statistics.median(start_ups)} | figures


def under_load(data, past, seconds):
    with served(data) as cell:
        operator = cell.client
        operator.send("/sample-types/import", TABLE)
        operator.send("/cell/start", "")
        steady = steady_load(cell.port, cell.token, operator, seconds, cell.events, past)
        operator.send("/cell/pause", "")
        sudden = burst(cell.port, cell.token, BURST)
        status = Path(f"/proc/{cell.pid}/status").read_text()
        lost = {i for client in steady + sudden for i in client.registered} - _ids(operator, past)
    errors = [error for client in (operator, *steady, *sudden) for error in client.errors]
    errors += [line for line in (data / "log").open() if '"level": "error"' in line]
    for error in errors[:10]:
        print(error, file=sys.stderr)
    registrations = [s for client in steady for s in client.seconds]
    at_once = [s for client in sudden for s in client.seconds]
    return {
        "Requests": sum(client.requests for client in (operator, *steady, *sudden)),
        "Errors": len(errors),
        "Samples lost": len(lost),
        "Registration, median (ms)": milliseconds(registrations, 0.5),
        "Registration, 95th percentile (ms)": milliseconds(registrations, 0.95),
        f"Registration in a burst of {BURST}, 95th percentile (ms)": milliseconds(at_once, 0.95),
        "Signals that the arm waited for": len(cell.reactions),
        "Signal to next command, median (ms)": milliseconds(cell.reactions, 0.5),
        "Signal to next command, 99th percentile (ms)": milliseconds(cell.reactions, 0.99),
        "Peak memory of the supervisor (MB)": int(re.search(r"VmHWM:\s*(\d+)", status)[1]) // 1024,
    }


def _ids(client, cursor):
    found = set()
    while cursor is not None:
        page = client.ask(f"/samples?limit=1000&cursor={cursor}")
        found, cursor = found | {sample["id"] for sample in page["items"]}, page["next"]
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=200_000, help="in the full store")
    parser.add_argument("--seconds", type=float, default=60, help="of load on each store")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="a465-bench-") as scratch:
        pattern, empty, small, full = (Path(scratch, n) for n in ("p", "empty", "small", "full"))
        make_pattern(pattern)
        fill(pattern, small, FEWEST_TO_PAGE)
        events = fill(pattern, full, asked.samples)
        os.sync()  # Or the first commits would wait for all that has just been written.
        size = (full / "cell.db").stat().st_size / 1e9
        with served(small) as cell:
            few = paging(cell, FEWEST_TO_PAGE)
        without = at_rest(empty, 0) | few | under_load(empty, 0, asked.seconds)
        with_all = at_rest(full, asked.samples) | under_load(full, asked.samples, asked.seconds)
    print(f"| | empty store | {asked.samples:,} samples, {events:,} events, {size:.1f} GB |")
    print("|---|--:|--:|")
    for name, figure in with_all.items():
        shown = (f"{f:.1f}" if isinstance(f, float) else f"{f:,}" for f in (without[name], figure))
        print(f"| {name} | {' | '.join(shown)} |")


if __name__ == "__main__":
    main()
