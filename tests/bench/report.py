"""Reports and workbooks on ten years of samples, and whether the arm waits for them.

Run it as `python -m tests.bench.report`.
"""

import argparse
import json
import os
import statistics
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from pathlib import Path

from tests.bench.service import milliseconds, served
from tests.bench.service_clients import TABLE, Client
from tests.bench.service_history import fill, make_pattern

WAITING = 60
"""Samples, which keep the arm at work."""


def days_ago(days):
    return datetime.now(UTC).date() - timedelta(days)


def asked_again_and_again(data, name, path, seconds):
    """While the cell works. Without a path, nothing is asked."""
    with served(data) as cell, ThreadPoolExecutor(1) as threads:
        operator, manager = cell.client, Client(cell.port, cell.token)
        operator.send("/sample-types/import", TABLE)
        for number in range(WAITING):
            operator.register(f"R{cell.events}-{number}")
        operator.send("/cell/start", "")
        until = time.monotonic() + seconds
        loading, answers = threads.submit(operator.keep_the_rack_loaded, until), []
        while path and time.monotonic() < until:
            content, took = manager.send(path)
            answers.append(took)
        loading.result()
    assert not manager.errors, manager.errors
    row = f"{statistics.median(answers):.2f} | {max(answers):.2f}" if answers else " | "
    done = f", {json.loads(content)['done']:,} samples" if path and "report" in path else ""
    reactions = " | ".join(f"{milliseconds(cell.reactions, share):.1f}" for share in (0.5, 0.99))
    print(f"| {name}{done} | {row} | {len(cell.reactions)} | {reactions} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=200_000, help="in the store")
    parser.add_argument("--seconds", type=float, default=30, help="for each row")
    asked = parser.parse_args()
    paths = {
        "Nothing": None,
        "A year's report": f"/report?since={days_ago(365)}",
        "The report of all years": "/report",
        "A month's workbook": f"/results.xlsx?since={days_ago(30)}",
    }
    with tempfile.TemporaryDirectory(prefix="a465-bench-") as scratch:
        pattern, full = Path(scratch, "pattern"), Path(scratch, "full")
        make_pattern(pattern)
        fill(pattern, full, asked.samples)
        os.sync()
        print("| asked without a pause | median (s) | longest (s) | signals | ", end="")
        print("signal to command, median (ms) | 99th percentile (ms) |\n|---|" + "--:|" * 5)
        for name, path in paths.items():
            asked_again_and_again(full, name, path, asked.seconds)


if __name__ == "__main__":
    main()
