"""A machine's Modbus face: an I/O module, or a PLC's block of registers."""

import math
import struct
import time
from abc import ABC, abstractmethod
from typing import Literal

from drivers.modbus.settings import BLOCK_REGISTERS, ModbusSettings, Signals
from drivers.protocols import Job
from drivers.simulated.machine import Machine

Table = Literal["coils", "inputs", "registers", "input registers"]
_PACKING = {"float32": ">f", "int32": ">i", "uint32": ">I", "int16": ">h", "uint16": ">H"}


class Panel(ABC):
    """It raises KeyError for an address that it does not have."""

    def __init__(self, machine: Machine, settings: ModbusSettings) -> None:
        self.machine = machine
        self.stale_done = False
        self.swaps_words = False
        """It holds its measurement in the other order than the cell file says."""
        self.filter_seconds = 0.0
        """Of wall time, for which a coil must stand before the machine sees it."""
        self._settings = settings

    @abstractmethod
    def read(self, table: Table, addresses: range) -> list[int]: ...

    @abstractmethod
    def write(self, table: Table, values: dict[int, int]) -> None: ...

    @abstractmethod
    def restart(self) -> None: ...

    def mend(self) -> None:
        self.stale_done, self.swaps_words, self.filter_seconds = False, False, 0.0

    def _task(self, code: int) -> str:
        named = {task.code: name for name, task in self.machine.fixture.tasks.items()}
        return named.get(code, f"task {code}")

    def _measurement(self) -> list[int]:
        """Whether there is a valid figure, and two registers that hold it."""
        job, outcome = self.machine.job, self.machine.outcome()
        if job is None or outcome is None or outcome.value is None:
            return [0, 0, 0]
        number = self._settings.number(self.machine.fixture.tasks[job.action])
        raw = outcome.value / number.scale
        try:
            data = struct.pack(
                _PACKING[number.format], raw if number.format == "float32" else round(raw)
            )
        except (struct.error, OverflowError):
            return [0, 0, 0]
        words = [word for (word,) in struct.iter_unpack(">H", data)]
        if (self._settings.word_order == "low_first") != self.swaps_words:
            words.reverse()
        return [1, *words, 0][:3]


class SignalPanel(Panel):
    """The machine starts when `start` rises, and is reset when it falls."""

    def __init__(self, machine: Machine, settings: ModbusSettings, signals: Signals) -> None:
        super().__init__(machine, settings)
        self._signals = signals
        self._coils = dict.fromkeys(signals.coils, 0)
        self._seen = dict(self._coils)
        self._changed_at = dict.fromkeys(signals.coils, -math.inf)

    def read(self, table: Table, addresses: range) -> list[int]:
        self._pass_filter()
        outcome, signals = self.machine.outcome(), self._signals
        failed = bool(outcome and outcome.failure)
        done = self.stale_done or (outcome is not None and not failed)
        valid, *words = self._measurement()
        tables: dict[Table, dict[int | None, int]] = {
            "coils": dict(self._coils.items()),
            "inputs": {signals.done: done, signals.fault: failed, signals.valid: valid},
        }
        if signals.result is not None:
            # With no wire to say that there is no figure, all bits are on: a float's NaN.
            shown = words if valid or signals.valid is not None else [0xFFFF] * 2
            tables["input registers"] = dict(enumerate(shown, signals.result))
        return [int(tables[table][address]) for address in addresses]

    def write(self, table: Table, values: dict[int, int]) -> None:
        if table != "coils" or not values.keys() <= self._coils.keys():
            raise KeyError(table)
        self._pass_filter()
        for coil, value in values.items():
            if value != self._coils[coil]:
                self._coils[coil], self._changed_at[coil] = value, time.monotonic()
        self._pass_filter()
        # The worst case: the rise of `start` passes at once, and all else as late as it may.
        if self._coils[self._signals.start] and not self._seen[self._signals.start]:
            self._seen[self._signals.start] = 1
            self.machine.start(self._job())

    def restart(self) -> None:
        self._coils, self._seen = dict.fromkeys(self._coils, 0), dict.fromkeys(self._coils, 0)
        self.machine.reset()

    def _pass_filter(self) -> None:
        for coil, value in self._coils.items():
            rising_start = value and coil == self._signals.start
            if (
                not rising_start
                and time.monotonic() - self._changed_at[coil] >= self.filter_seconds
            ):
                self._seen[coil] = value
        if not self._seen[self._signals.start]:
            self.machine.reset()

    def _job(self) -> Job:
        signals = self._signals
        if signals.task:
            action = self._task(self._number(signals.task))
        elif signals.recap is not None and self._seen[signals.recap]:
            action = "recap"
        else:
            action = next(iter(self.machine.fixture.tasks))
        seconds = self.machine.own_seconds(action)
        return Job(0, action, seconds, 0, holder=self._number(signals.holder))

    def _number(self, coils: tuple[int, ...]) -> int:
        return sum(self._seen[coil] << bit for bit, coil in enumerate(coils))


class RegisterPanel(Panel):
    """The machine starts when the job number changes, and is reset when that is 0."""

    def __init__(self, machine: Machine, settings: ModbusSettings) -> None:
        super().__init__(machine, settings)
        self._first = settings.registers or 0
        self._block = dict.fromkeys(range(BLOCK_REGISTERS), 0)

    def read(self, table: Table, addresses: range) -> list[int]:
        block = self._block | dict(enumerate(self._report(), start=2))
        return [block[offset] for offset in self._offsets(table, addresses)]

    def write(self, table: Table, values: dict[int, int]) -> None:
        block, taken = self._block, self._block[0]
        offsets = self._offsets(table, range(min(values), max(values) + 1))
        block |= zip(offsets, values.values(), strict=True)
        if block[0] == 0:
            self.machine.reset()
        elif block[0] != taken and block[10]:
            text = b"".join(block[at].to_bytes(2) for at in range(16, BLOCK_REGISTERS))
            method = text.rstrip(b"\0").decode(errors="replace")
            seconds, volume = self._long(11), self._long(13)
            action = self._task(block[10])
            self.machine.start(Job(block[0], action, seconds, volume, method, block[15]))

    def restart(self) -> None:
        self._block = dict.fromkeys(self._block, 0)
        self.machine.reset()

    def _long(self, offset: int) -> int:
        high, low = self._block[offset], self._block[offset + 1]
        return low << 16 | high if self._settings.word_order == "low_first" else high << 16 | low

    def _report(self) -> list[int]:
        """The job taken, the state, the fault, whether the result is valid, and its two words."""
        job, outcome = self.machine.job, self.machine.outcome()
        if job is None:
            return [0, 2 if self.stale_done else 0, 0, 0, 0, 0]
        if outcome is None:
            return [job.number, 1, 0, 0, 0, 0]
        if outcome.failure:
            return [job.number, 3, 1, 0, 0, 0]
        return [job.number, 2, 0, *self._measurement()]

    def _offsets(self, table: Table, addresses: range) -> range:
        offsets = range(addresses.start - self._first, addresses.stop - self._first)
        if table != "registers" or offsets.start < 0 or offsets.stop > BLOCK_REGISTERS:
            raise KeyError(table)
        return offsets
