"""What a task is: how it needs the cap, and what it measures."""

from typing import Annotated, Final, Literal, Self

from pydantic import Field, model_validator

from supervisor.cell.section import Section

TASK_NAME = r"[^\W\d_][\w-]{0,31}"
TaskName = Annotated[str, Field(pattern=f"^{TASK_NAME}$")]

UNCAP: Final = "uncap"
RECAP: Final = "recap"
CAP_TASKS: Final = (UNCAP, RECAP)
"""The only tasks that the supervisor knows by name. It adds them where a treatment needs them."""


class Result(Section):
    """What a task measures. A value outside the range is invalid."""

    unit: str = Field(max_length=32)
    least: float
    most: float

    def is_plausible(self, value: float) -> bool:
        return self.least <= value <= self.most

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        if self.least >= self.most:
            raise ValueError("least must be below most")
        return self


class Task(Section):
    cap: Literal["on", "off", "any"]
    result: Result | None = None
    code: int = Field(default=0, ge=0, le=0xFFFF)
    """The number by which a PLC is told to do it. 0 leaves the choice to the supervisor."""

    def suits(self, *, bottle_open: bool) -> bool:
        return self.cap != ("on" if bottle_open else "off")
