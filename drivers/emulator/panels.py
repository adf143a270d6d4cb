"""A machine's Modbus face: an I/O module, or a PLC's block of registers."""

from typing import ClassVar, Literal

from drivers.modbus.settings import BLOCK_REGISTERS, Signals
from drivers.protocols import Action, Job
from drivers.simulated.machine import ACTIONS, Machine

Table = Literal["coils", "inputs", "registers"]
"""A panel raises KeyError for an address that it does not have."""


class SignalPanel:
    """The machine starts when `start` rises, and is reset when it falls."""

    def __init__(self, machine: Machine, signals: Signals) -> None:
        self.machine = machine
        self.stale_done = False
        self._signals = signals
        self._coils = dict.fromkeys(signals.coils, 0)

    def read(self, table: Table, addresses: range) -> list[int]:
        outcome, signals = self.machine.outcome(), self._signals
        failed = bool(outcome and outcome.failure)
        inputs = {signals.done: int(self.stale_done or (outcome is not None and not failed))}
        inputs |= {} if signals.fault is None else {signals.fault: int(failed)}
        values = {"coils": self._coils, "inputs": inputs, "registers": {}}[table]
        return [values[address] for address in addresses]

    def write(self, table: Table, values: dict[int, int]) -> None:
        started = self._coils[self._signals.start]
        if table != "coils" or not values.keys() <= self._coils.keys():
            raise KeyError(table)
        self._coils |= values
        if not self._coils[self._signals.start]:
            self.machine.reset()
        elif not started:
            self.machine.start(self._job())

    def restart(self) -> None:
        self.write("coils", dict.fromkeys(self._coils, 0))

    def _job(self) -> Job:
        fixture, signals = self.machine.fixture, self._signals
        recap = signals.recap is not None and self._coils[signals.recap]
        holder = sum(self._coils[coil] << bit for bit, coil in enumerate(signals.holder))
        action = "recap" if recap else ACTIONS[fixture.kind][0]
        return Job(0, action, fixture.seconds, 0, holder=holder)


class RegisterPanel:
    """The machine starts when the job number changes, and is reset when that is 0."""

    _ACTIONS: ClassVar[dict[int, Action]] = {1: "uncap", 2: "recap", 3: "pump", 4: "density"}

    def __init__(self, machine: Machine, first: int) -> None:
        self.machine = machine
        self.stale_done = False
        self._first = first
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
        elif block[0] != taken and block[10] in self._ACTIONS:
            seconds, volume = (block[at] * 0x10000 + block[at + 1] for at in (11, 13))
            text = b"".join(block[at].to_bytes(2) for at in range(16, BLOCK_REGISTERS))
            method = text.rstrip(b"\0").decode(errors="replace")
            action = self._ACTIONS[block[10]]
            self.machine.start(Job(block[0], action, seconds, volume, method, block[15]))

    def restart(self) -> None:
        self._block = dict.fromkeys(self._block, 0)
        self.machine.reset()

    def _report(self) -> list[int]:
        """The job taken, the state, the fault, whether the density is valid, and its two words."""
        job, outcome = self.machine.job, self.machine.outcome()
        if job is None:
            return [0, 2 if self.stale_done else 0, 0, 0, 0, 0]
        if outcome is None:
            return [job.number, 1, 0, 0, 0, 0]
        if outcome.failure:
            return [job.number, 3, 1, 0, 0, 0]
        millionths = round((outcome.density or 0) * 1e6)
        return [job.number, 2, 0, int(millionths > 0), *divmod(millionths, 0x10000)]

    def _offsets(self, table: Table, addresses: range) -> range:
        offsets = range(addresses.start - self._first, addresses.stop - self._first)
        if table != "registers" or offsets.start < 0 or offsets.stop > BLOCK_REGISTERS:
            raise KeyError(table)
        return offsets


Panel = SignalPanel | RegisterPanel
