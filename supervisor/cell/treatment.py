"""A sample type and its treatment: one row of a treatment table."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

Task = Literal["cool", "uncap", "pump", "density", "recap"]
Seconds = Annotated[int, Field(ge=0, le=86_400)]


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

    @property
    def volume(self) -> int:
        """Of the bottle, in ml."""
        return int(self.bottle[3:])

    @property
    def tasks(self) -> tuple[Task, ...]:
        """In order, though pump and density may change places."""
        cooling: tuple[Task, ...] = ("cool",) if self.cool_s else ()
        pumping: tuple[Task, ...] = ("pump",) if self.pump_s else ()
        density: tuple[Task, ...] = ("density",) if self.density_s else ()
        if not pumping + density:
            return cooling
        return (*cooling, "uncap", *pumping, *density, "recap")
