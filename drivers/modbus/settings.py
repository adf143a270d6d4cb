"""A station's `modbus` table in the cell file. Addresses count from 0, as on the wire."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from drivers.released import is_in_millionths
from drivers.tasks import Task

BLOCK_REGISTERS = 80
LAST_RTU_UNIT = 247
WordOrder = Literal["high_first", "low_first"]
Address = Annotated[int, Field(ge=0, le=0xFFFF)]


class Number(BaseModel):
    """How a station's registers hold a measurement."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    format: Literal["float32", "int32", "uint32", "int16", "uint16"]
    scale: float = Field(default=1, ge=1e-30, le=1e30)
    """What 1 in the registers is in the task's unit."""

    @property
    def registers(self) -> int:
        return 1 if self.format.endswith("16") else 2


class Signals(BaseModel):
    """Plain wires on an I/O module: coils to the station, and discrete inputs from it."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    start: Address
    done: Address
    fault: Address | None = None
    armed: Address | None = None
    """A spare coil. It is found off if the module has lost its outputs."""
    recap: Address | None = None
    holder: tuple[Address, ...] = ()
    """The cap holder's number in binary, lowest bit first."""
    task: tuple[Address, ...] = ()
    """The task's code in binary, lowest bit first."""
    result: int | None = Field(default=None, ge=0, lt=0xFFFF)
    """The first input register of the measurement."""
    valid: Address | None = None

    @property
    def coils(self) -> list[int]:
        coils = (self.start, self.armed, self.recap, *self.holder, *self.task)
        return [address for address in coils if address is not None]

    @property
    def inputs(self) -> list[int]:
        return [a for a in (self.done, self.fault, self.valid) if a is not None]


class ModbusSettings(BaseModel):
    """Either `host` or `serial`, and either `signals` or `registers`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    host: str | None = Field(default=None, min_length=1)
    port: int = Field(default=502, ge=1, le=0xFFFF)
    serial: str | None = Field(default=None, min_length=1)
    baud: int = Field(default=19200, ge=300, le=1_000_000)
    parity: Literal["N", "E", "O"] = "E"
    stop_bits: Literal[1, 2] = 1
    unit: int = Field(default=1, ge=0, le=255)

    signals: Signals | None = None
    registers: int | None = Field(default=None, ge=0, le=0x10000 - BLOCK_REGISTERS)
    """The first of the station's block of holding registers."""
    word_order: WordOrder = "high_first"
    results: dict[str, Number] = {}
    """By task, where it is not the default."""

    timeout_seconds: float = Field(default=1, gt=0, le=60)
    poll_seconds: float = Field(default=0.05, gt=0, le=60)
    reset_seconds: float = Field(default=5, gt=0, le=600)
    settle_seconds: float = Field(default=0.05, ge=0, le=10)
    """For which signals stand before `start` rises: twice the slowest usual input filter."""

    def __hash__(self) -> int:
        """Pydantic's own would fail on `results`."""
        return hash((self.line, self.unit))

    def number(self, task: Task) -> Number:
        if task.name in self.results:
            return self.results[task.name]
        if is_in_millionths(task):
            return Number(format="uint32", scale=1e-6)
        return Number(format="float32")

    @property
    def line(self) -> str:
        """Stations with the same line share one connection."""
        return self.serial or f"{self.host}:{self.port}"

    @property
    def addresses(self) -> list[tuple[str, int]]:
        """All that the station takes up on its unit."""
        if self.signals is None:
            return [("register", (self.registers or 0) + n) for n in range(BLOCK_REGISTERS)]
        coils = [("coil", address) for address in self.signals.coils]
        inputs = [("input", address) for address in self.signals.inputs]
        result = [] if self.signals.result is None else [("input register", self.signals.result)]
        return coils + inputs + result

    @model_validator(mode="after")
    def _one_line_and_one_style(self) -> Self:
        if (self.host is None) == (self.serial is None):
            raise ValueError("give either host (Modbus TCP) or serial (Modbus RTU)")
        if (self.signals is None) == (self.registers is None):
            raise ValueError("give either signals (an I/O module) or registers (a PLC)")
        if self.serial and not 1 <= self.unit <= LAST_RTU_UNIT:
            raise ValueError(
                f"on a serial line, unit is 1 to {LAST_RTU_UNIT}: 0 speaks to all units at once, "
                "and the rest are reserved"
            )
        addresses = self.addresses
        for kind, address in addresses:
            if addresses.count((kind, address)) > 1:
                raise ValueError(f"{kind} {address} is given twice")
        return self
