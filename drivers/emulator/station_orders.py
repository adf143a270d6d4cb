"""What can be done to an emulator's bottles and stations. docs/emulator.md lists the orders."""

import math
from typing import Annotated

from pydantic import Field, FiniteFloat, NonNegativeInt, PositiveFloat

from drivers.emulator.emulator import Emulator
from drivers.emulator.modbus_server import Holder, Mistake
from drivers.simulated.bench import Label

WallSeconds = Annotated[float, Field(gt=0, le=3600)]
Stage = Annotated[list[tuple[str, NonNegativeInt]], Field(max_length=12)]


class StationOrders:
    """Each public method is an order, and its parameters are the order's keys."""

    def __init__(self, emulator: Emulator) -> None:
        self._world = emulator.world
        self._faults = emulator.world.faults
        self._panels = emulator.panels
        self._server = emulator.server

    def load(
        self,
        position: int,
        matrix: str | None = None,
        lane: int | None = None,
        stages: list[Stage] | None = None,
    ) -> None:
        self._world.load(position, position, matrix=matrix, lane=lane, stages=stages)

    def remove(self, bottle: Label) -> None:
        self._world.remove(bottle)

    def put(self, bottle: Label, station: str, position: int = 1) -> None:
        self._world.put(bottle, station, position)

    def slow(self, station: str, factor: PositiveFloat) -> None:
        self._faults.slow(station, factor)

    def silence(self, station: str) -> None:
        self._faults.silence(station)

    def fail(self, station: str) -> None:
        self._faults.fail_job(station)

    def spoil_result(self, station: str) -> None:
        self._faults.spoil_result(station)

    spoil_density = spoil_result  # As release 1.0.0 spells it.

    def misread(self, station: str, value: FiniteFloat) -> None:
        self._faults.misread(station, value)

    def swap_words(self, station: str) -> None:
        self._panels[station].swaps_words = True

    def unreachable(self, station: str | None = None, seconds: PositiveFloat = math.inf) -> None:
        self._faults.unreachable(station, seconds)

    def stale_done(self, station: str) -> None:
        self._panels[station].stale_done = True

    def filter_inputs(self, station: str, seconds: WallSeconds = 0.025) -> None:
        self._panels[station].filter_seconds = seconds

    def restart(self, station: str) -> None:
        self._panels[station].restart()

    def lose_start_reply(self, station: str) -> None:
        self._server.lose_start_reply.add(self._panels[station])

    def hold_write(self, station: str, seconds: WallSeconds, by: Holder = "network") -> None:
        self._server.held_writes[self._panels[station]] = seconds, by

    def answer_wrongly(self, station: str, wrong: Mistake = "function") -> None:
        self._server.mistakes[self._panels[station]] = wrong

    def echo_requests(self) -> None:
        self._server.echoes = True

    def drop_connections(self) -> None:
        self._server.drop_connections()

    def mend(self, station: str | None = None) -> None:
        self._faults.clear(station)
        for name in [station] if station else self._panels:
            self._panels[name].mend()
            self._server.mend(self._panels[name])
        if station is None:
            self._server.echoes = False
