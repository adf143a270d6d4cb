"""The `Arm` on a RAPL-II controller."""

from collections.abc import Callable
from functools import partial

from drivers.clock import Clock
from drivers.protocols import Place
from drivers.rapl.controller import Controller
from drivers.rapl.session import Position
from drivers.rapl.settings import ArmSettings
from drivers.worker import Worker


class RaplArm:
    """The line is used only from the worker's thread, one call at a time."""

    def __init__(self, settings: ArmSettings, clock: Clock) -> None:
        self._settings = settings
        self._worker = Worker("arm")
        self._controller = Controller(settings, clock.speed, self._worker.abandoned)
        self._motions = self._controller.motions
        self._above: Place | None = None
        """Where the last call left the arm. None unless that call ended well."""
        self._clear_at: Position | None = None
        """Where the arm was last known to be clear of the bottles."""
        self._travelling = False
        self._fingers_open = False

    async def connect(self) -> None:
        await self._worker.run(self._connect)

    async def check(self) -> None:
        await self._worker.run(self._controller.check)

    async def approach(self, place: Place) -> None:
        await self._end_above(place, self._travel, slowly=False)

    async def grip(self, place: Place, *, bottle_open: bool) -> None:
        await self._end_above(place, self._grip, slowly=bottle_open)

    async def carry(self, place: Place, *, bottle_open: bool) -> None:
        await self._end_above(place, self._travel, slowly=bottle_open)

    async def release(self, place: Place, *, bottle_open: bool) -> None:
        await self._end_above(place, self._release, slowly=bottle_open)

    async def withdraw(self, place: Place) -> None:
        await self._end_above(place, self._withdraw, slowly=True)

    async def halt(self) -> None:
        self._worker.abandon()
        await self._worker.run(self._halt)

    async def close(self) -> None:
        await self._worker.close(self._controller.line.close)

    async def _end_above(
        self, place: Place, steps: Callable[[Place, Place | None], None], *, slowly: bool
    ) -> None:
        await self._worker.run(partial(self._perform, place, steps, slowly))

    def _perform(
        self, place: Place, steps: Callable[[Place, Place | None], None], slowly: bool
    ) -> None:
        start, self._above = self._above, None
        if start is None:
            # After an interruption arm and fingers may be anywhere, and still moving.
            self._fingers_open = self._travelling = False
            self._motions.await_rest()
            self._controller.await_fingers()
        careful = slowly or start is None
        self._controller.set_speed(self._settings.open_speed if careful else self._settings.speed)
        steps(place, start)
        self._above, self._clear_at = place, self._motions.rest

    def _connect(self) -> None:
        self._above, self._travelling = None, False
        self._controller.connect()
        self._motions.await_rest()

    def _halt(self) -> None:
        self._above, travelling, self._travelling = None, self._travelling, False
        self._controller.halt()
        if travelling:
            self._clear_at = self._motions.rest

    def _travel(self, place: Place, start: Place | None) -> None:
        if start is None and self._settings.rise_first and not self._is_clear():
            # One that is refused moves nothing. The trial shows that it is taken at a location.
            self._controller.rise()
        if start != place:
            self._travelling = True
            self._motions.go(self._controller.above(place.location))
            self._travelling = False

    def _is_clear(self) -> bool:
        """Nothing tells how high the arm is, except that it has not left a place that was clear."""
        then, now = self._clear_at, self._motions.rest
        return bool(
            then and now and self._motions.strokes_show and not self._controller.apart(then, now)
        )

    def _grip(self, place: Place, start: Place | None) -> None:
        self._travel(place, start)
        self._open_fingers()
        self._descend(place)
        self._fingers_open = False
        self._controller.close_fingers()
        self._lift(place)

    def _release(self, place: Place, start: Place | None) -> None:
        self._travel(place, start)
        self._descend(place)
        self._open_fingers()
        self._lift(place)

    def _withdraw(self, place: Place, start: Place | None) -> None:
        self._open_fingers()
        self._travel(place, start)

    def _descend(self, place: Place) -> None:
        self._clear_at = None
        self._motions.go(self._controller.down(place.location), stroke=True)

    def _lift(self, place: Place) -> None:
        self._motions.go(self._controller.above(place.location, straight=True), stroke=True)

    def _open_fingers(self) -> None:
        if not self._fingers_open:
            self._controller.open_fingers()
            self._fingers_open = True
