"""A child process that runs functions for its parent. Run as a module, this file is the child."""

import asyncio
import os
import socket
import subprocess
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import TypeVar

from planner import ProblemError

T = TypeVar("T")


class SolverError(Exception):
    """The child died, overran its deadline or failed."""


class Child:
    """Started when first needed, and again after it has died. One call at a time."""

    def __init__(self, *, in_spare_time: bool = False) -> None:
        self._in_spare_time = in_spare_time
        self._process: subprocess.Popen[bytes] | None = None
        self._line: Connection | None = None
        self._turn = asyncio.Lock()

    @property
    def is_alive(self) -> bool:
        return self._process is not None and self._process.poll() is None

    async def call(self, work: Callable[[], T], deadline: float) -> T:
        """A ProblemError comes back as it was raised. Anything else is a SolverError."""
        async with self._turn:
            try:
                line = self._line if self._line and self.is_alive else self._start()
                answer: T | ProblemError | RuntimeError
                answer = await asyncio.to_thread(_exchange, line, work, deadline)
            except (EOFError, OSError) as error:
                self.end()
                late = isinstance(error, TimeoutError)
                cause = f"gave no answer in {deadline:.0f} s" if late else "died"
                raise SolverError(f"the planning process {cause}") from error
            except asyncio.CancelledError:
                self.end()  # Its answer would be taken for that of the next call.
                raise
        if isinstance(answer, ProblemError):
            raise answer
        if isinstance(answer, RuntimeError):
            raise SolverError(f"the planner failed: {answer}")
        return answer

    def end(self) -> None:
        if self._process:
            self._process.kill()
            self._process.wait()
        # The line closes itself once the thread that may still be reading it has let go.
        self._process = self._line = None

    def _start(self) -> Connection:
        ours, theirs = socket.socketpair()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, str(theirs.fileno())],
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                process_group=0,  # Ctrl-C is for the parent to act on.
            )
        if self._in_spare_time:
            # However nice a process is, each thread that wakes beside it may wait out its slice.
            with suppress(AttributeError, OSError):  # Only Linux has this.
                os.sched_setscheduler(self._process.pid, os.SCHED_IDLE, os.sched_param(0))
        self._line = Connection(ours.detach())
        return self._line


def _exchange(line: Connection, work: Callable[[], T], deadline: float) -> T:
    line.send(work)
    if not line.poll(deadline):
        raise TimeoutError
    answer: T = line.recv()
    return answer


def _serve(line: Connection) -> None:
    """Until the parent has gone."""
    with suppress(EOFError, ConnectionError):
        while True:
            work = line.recv()
            try:
                answer = work()
            except ProblemError as error:
                answer = error
            except Exception as error:
                traceback.print_exc()
                answer = RuntimeError(repr(error))
            line.send(answer)


if __name__ == "__main__":
    _serve(Connection(int(sys.argv[1])))
