"""A sample type and its treatment: one row of a treatment table."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator

from supervisor.cell import released
from supervisor.cell.steps import MOST_SECONDS, Steps, read_steps, write_steps

LONGEST_RESPONSE = 366 * 86_400
Seconds = Annotated[int, Field(ge=0, le=MOST_SECONDS)]


class Treatment(BaseModel):
    """What is done to the samples of one type. `Cell.flaws` says whether a cell can do it."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    code: str = Field(min_length=1, max_length=128)
    name: str = Field(default="", max_length=256)
    urgency: int = Field(ge=0, le=2)
    bottle: str = Field(pattern=r"^[A-Z]{3}[1-9][0-9]{0,4}$")
    cool_s: Seconds = 0
    density_s: Seconds = 0
    matrix: str = Field(default="", max_length=64)
    pump: int = Field(default=0, ge=0, le=999, description="The legacy rule's pump; 0 is not set")
    pump_s: Seconds = 0
    lane: int = Field(ge=1, le=999)
    steps: str = Field(
        default="",
        max_length=2000,
        description="In place of the three times: `warm 900..1200 > ph 120 + conductivity 90`",
    )
    response_s: int | None = Field(
        default=None,
        ge=0,
        le=LONGEST_RESPONSE,
        description="A sample is due so many seconds after its registration",
    )
    production_unit: str = Field(default="", max_length=256, description="Who gets the result")
    point: str = Field(default="", max_length=256, description="The name of the sampling point")
    label: str = Field(default="", max_length=256, description="What a technician knows it by")

    @property
    def names(self) -> tuple[str, ...]:
        """All that it is searched by."""
        return self.code, self.name, *filter(None, (self.production_unit, self.point, self.label))

    @property
    def volume(self) -> int:
        """Of the bottle, in ml."""
        return int(self.bottle[3:])

    @property
    def all_steps(self) -> Steps:
        """However they are spelt. Uncapping and recapping are no steps."""
        return read_steps(self.steps) if self.steps else released.steps_of(self)

    @field_validator("steps")
    @classmethod
    def _steps_are_readable(cls, text: str, info: ValidationInfo) -> str:
        if not text.strip():
            return ""
        for column in released.TIME_COLUMNS.values():
            if info.data.get(column):
                raise ValueError(f"give either steps or {column}, not both")
        return write_steps(read_steps(text))
