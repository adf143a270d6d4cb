"""The `[arm]` table of the cell file."""

from pydantic import BaseModel, ConfigDict


class ArmSettings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    port: str
