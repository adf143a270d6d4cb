"""What the emulated controller does with a line once it has been entered."""

import re

from drivers.emulator import reports
from drivers.emulator.servos import FINGER_SECONDS, Pose, RefusedError, Servos, axis_out
from drivers.emulator.switches import Switches
from drivers.protocols import Place
from drivers.simulated.robot import Height
from drivers.simulated.world import World

COMMAND_ERROR = "012-COMMAND ERROR"
NO_ERROR = {"words": "000-NO ERROR", "zero": axis_out(1), "blank": ""}
REACH_MM = 1200
NEVER = ("ALLOC", "MEMWR", "PASSWORD", "XCAL", "XZERO")
UNGUIDED = ("JOG", "JOINT", "READY", "HOME")
"""Motions to no taught location, which the model cannot follow."""


class Interpreter:
    def __init__(self, world: World, servos: Servos, switches: Switches) -> None:
        self.help_mode = switches.help_mode
        self.last_error = NO_ERROR[switches.no_error]
        self.speed = 50
        self.taught = {
            place.location: place
            for fixture in world.layout.fixtures.values()
            for place in fixture.places
        }
        self._bench = world.bench
        self._servos = servos
        self._robot = servos.robot
        self._switches = switches

    async def execute(self, line: str) -> list[str]:
        """The lines of output. Raises RefusedError."""
        word, _, rest = line.strip().partition(" ")
        arguments = [part.strip() for part in rest.split(",")] if rest else []
        if word in ("MOVE", "APPRO", "DEPART"):
            await self._move(word, arguments)
        elif word in ("OPEN", "CLOSE", "GRIP"):
            await self._work_fingers(word, arguments)
        elif word in NEVER or word.startswith("@"):
            self._bench.harm(f"{word} wipes memory or calibration", None, None)
        elif word in UNGUIDED:
            self._bench.note("unguided", None, self._robot.held, command=line)
        elif line.strip() == "FINISH" and self._switches.finish_waits:
            await self._servos.come_to_rest()
        else:
            return self._answer(word, arguments)
        return []

    def _answer(self, word: str, arguments: list[str]) -> list[str]:
        switches = self._switches
        match word, arguments:
            case "STATUS", []:
                return reports.status(self._servos, switches, self.speed, self.last_error)
            case "W1" | "W2", []:
                return reports.position(self._servos, switches)
            case switches.list_command, []:
                return reports.listing(list(self.taught), switches)
            case switches.list_command, [name]:
                self._place(name)
                return reports.listing([name], switches)
            case "HERE", [name] if self._robot.over and re.fullmatch("[A-Z][A-Z0-9]{0,7}", name):
                self.taught[name] = self._robot.over
            case "SPEED", [percent]:
                self.speed = round(_number(percent, 1, 100))
            case "OUTPUT", [output]:
                _number(output, -64, 64)
            case "HALT", []:
                if switches.halts:
                    self._servos.stop()
            case "NOHELP", []:
                self.help_mode = False
            case _:
                raise RefusedError(COMMAND_ERROR)
        return []

    async def _move(self, word: str, arguments: list[str]) -> None:
        servos, holds = self._servos, self._switches.holds_second_motion
        target, stops = self._target(word, arguments), servos.stops
        if holds == "refuses" and servos.moving:
            raise RefusedError(COMMAND_ERROR)
        if holds or target != servos.target:
            await servos.come_to_rest()
        if servos.stops == stops:
            servos.go(target)
        if self._switches.acknowledges == "end":
            await servos.come_to_rest()

    def _target(self, word: str, arguments: list[str]) -> Pose:
        if arguments[1:] and arguments[-1] == "S" and self._switches.straight:
            arguments = arguments[:-1]
        match word, arguments:
            case "MOVE", [name]:
                target = Pose(self._place(name), 0)
            case "APPRO", [name, distance]:
                target = Pose(self._place(name), self._millimetres(distance))
            case "DEPART", [distance]:
                start = self._servos.target
                target = Pose(start.place, start.lift_mm + self._millimetres(distance))
            case _:
                raise RefusedError(COMMAND_ERROR)
        if target.lift_mm > REACH_MM:
            raise RefusedError(axis_out(5))
        return target

    def _millimetres(self, distance: str) -> float:
        return _number(distance, 0, 9999) * (25.4 if self._switches.units == "inch" else 1)

    def _place(self, name: str) -> Place:
        if name not in self.taught:
            raise RefusedError(COMMAND_ERROR)
        return self.taught[name]

    async def _work_fingers(self, word: str, arguments: list[str]) -> None:
        if len(arguments) > 1 or (word == "GRIP" and not arguments):
            raise RefusedError(COMMAND_ERROR)
        for argument in arguments:
            _number(argument, 0, 100)
        if self._switches.fingers_wait:
            await self._servos.come_to_rest()
        if word == "OPEN":
            self._robot.open(FINGER_SECONDS)
            return
        if word == "GRIP" and (self._robot.held or self._robot.height is Height.DOWN):
            self._bench.harm("full torque on a bottle", self._robot.over, self._robot.held)
        self._robot.close(FINGER_SECONDS)


def _number(text: str, lowest: float, highest: float) -> float:
    if not (re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)", text) and lowest <= float(text) <= highest):
        raise RefusedError(COMMAND_ERROR)
    return float(text)
