"""What can be done to a running emulator. docs/emulator.md lists the orders."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import Field, PositiveFloat, PositiveInt, ValidationError, validate_call

from drivers.emulator.cable import Noise, Sender
from drivers.emulator.emulator import Emulator
from drivers.emulator.station_orders import StationOrders

Skip = Annotated[int, Field(ge=0)]


class Orders(StationOrders):
    """Each public method is an order, and its parameters are the order's keys."""

    def __init__(self, emulator: Emulator) -> None:
        super().__init__(emulator)
        self._emulator = emulator
        self._cable = emulator.cable

    def lose(self, count: PositiveInt = 1, skip: Skip = 0, sender: Sender = "controller") -> None:
        self._cable.noise[sender] = Noise(skip, count)

    def garble(self, count: PositiveInt = 1, skip: Skip = 0, sender: Sender = "controller") -> None:
        self._cable.noise[sender] = Noise(skip, count, garbles=True)

    def delay(self, seconds: PositiveFloat) -> None:
        self._cable.hold(seconds)

    def split(self) -> None:
        self._cable.split = True

    def unplug(self) -> None:
        self._cable.unplug()

    def cut_power(self) -> None:
        self._emulator.servos.cut_power()

    def axis_error(self, axis: Annotated[int, Field(ge=1, le=8)] = 5) -> None:
        self._emulator.servos.trip_axis(axis)

    def stop_arm(self) -> None:
        self._emulator.servos.stop()

    def leave_low(self, station: str, position: int = 1) -> None:
        self._emulator.servos.leave_low(self._world.layout.place(station, position))

    def forget(self, location: str) -> None:
        del self._emulator.interpreter.taught[location]

    def mend(self, station: str | None = None) -> None:
        super().mend(station)
        if station is None:
            self._emulator.servos.mend()
            self._cable.noise = {"controller": Noise(), "host": Noise()}
            self._cable.split = False
            self._cable.plug()


class Controls:
    """Each order leaves a `control` event in the world's log, with an `error` if it is refused."""

    def __init__(self, emulator: Emulator) -> None:
        self._orders = Orders(emulator)
        self._bench = emulator.world.bench
        self._waiting: list[tuple[str, dict[str, object]]] = []
        emulator.console.entered = self._entered

    def give(self, order: Mapping[str, object]) -> None:
        """With `at`, the order waits until a command that begins so is entered."""
        keys = dict(order)
        if at := keys.pop("at", None):
            self._waiting.append((str(at), keys))
            return
        name = str(keys.pop("do", ""))
        try:
            if name.startswith("_") or name not in dir(Orders):
                raise LookupError(f'"do" names no order: {name!r}')
            validate_call(getattr(self._orders, name))(**keys)
        except ValidationError as error:
            first = error.errors()[0]
            self.refuse(order, f"{first['loc'][0]}: {first['msg']}")
        except KeyError as error:
            self.refuse(order, f"there is no {error}")
        except LookupError as error:
            self.refuse(order, str(error))
        else:
            self._bench.note("control", None, None, order=order)

    def refuse(self, order: object, error: str) -> None:
        self._bench.note("control", None, None, order=order, error=error)

    def _entered(self, line: str) -> None:
        due = [order for at, order in self._waiting if line.startswith(at)]
        self._waiting = [(at, order) for at, order in self._waiting if not line.startswith(at)]
        for order in due:
            self.give(order)
