"""The `[arm]` table of the cell file."""

from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

Units = Literal["mm", "inch"]
Evidence = Literal["position", "repeat", "status"]


class ArmSettings(BaseModel):
    """docs/commissioning.md explains each setting."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    port: str = Field(min_length=1)
    baud: Literal[9600, 19200, 38400] = 38400
    record: str | None = Field(default=None, min_length=1)

    speed: int = Field(default=50, ge=1, le=100)
    open_speed: int = Field(default=20, ge=1, le=100)
    approach_mm: int = Field(default=100, ge=10, le=500)
    grip_force: int = Field(default=40, ge=1, le=100)

    ack_seconds: float = Field(default=5, gt=0, le=60)
    probe_seconds: float = Field(default=1, gt=0, le=60)
    motion_seconds: float = Field(default=120, gt=0, le=3600)
    start_seconds: float = Field(default=3, gt=0, le=60)
    settle_seconds: float = Field(default=1, gt=0, le=60)

    confirm: tuple[Evidence, ...] = Field(default=("position", "repeat", "status"), min_length=1)
    rest_pulses: int = Field(default=20, ge=0)
    straight: bool = True
    rise_first: bool = True
    pace_by_echo: bool = True
    units: Units | None = None
    axes: int = Field(default=6, ge=1, le=8)
    refuse_limp: bool = True
    list_command: Literal["LISTL", "LLOC"] = "LISTL"

    @model_validator(mode="after")
    def _open_bottles_go_no_faster(self) -> Self:
        if self.open_speed > self.speed:
            raise ValueError(f"open_speed ({self.open_speed}) is above speed ({self.speed})")
        return self
