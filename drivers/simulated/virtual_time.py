"""An event loop in which waiting takes no time."""

import asyncio
import selectors
from collections.abc import Callable, Coroutine
from datetime import datetime, timedelta
from typing import Any, TypeVar, TypeVarTuple

from drivers.clock import Clock

T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")


class StalledError(RuntimeError):
    """Every task waits and no timer is set, so nothing can ever happen again."""


class _SkippingSelector(selectors.DefaultSelector):
    now = 0.0

    def select(self, timeout: float | None = None) -> list[tuple[selectors.SelectorKey, int]]:
        ready = super().select(0)
        if not ready:
            if timeout is None:
                raise StalledError("every task is waiting, and no timer is set")
            self.now += timeout
        return ready


class VirtualLoop(asyncio.SelectorEventLoop):
    """Jumps to the next timer whenever all tasks wait.

    Work meant for a thread runs on the spot, so that it takes no virtual time and a seeded run
    always unfolds in the same order.
    """

    def __init__(self) -> None:
        self._skipping = _SkippingSelector()
        super().__init__(self._skipping)
        # A timer is due within this of its time. The default is lost in rounding after months.
        self._clock_resolution = 1e-7

    def time(self) -> float:
        return self._skipping.now

    def run_in_executor(
        self, executor: Any, func: Callable[[*Arguments], T], *args: *Arguments
    ) -> asyncio.Future[T]:
        future: asyncio.Future[T] = self.create_future()
        try:
            future.set_result(func(*args))
        except Exception as error:
            future.set_exception(error)
        return future


class VirtualClock(Clock):
    """For a virtual loop: the date, too, goes on with the loop's time."""

    def __init__(self, speed: float = 1.0, start: float = 0.0) -> None:
        super().__init__(speed, start)
        self._first_date = super().wall()

    def wall(self) -> datetime:
        return self._first_date + timedelta(seconds=self._loop.time() - self._loop_start)


def run_virtually(main: Coroutine[Any, Any, T]) -> T:
    """Like `asyncio.run`, in virtual time."""
    with asyncio.Runner(loop_factory=VirtualLoop) as runner:
        return runner.run(main)
