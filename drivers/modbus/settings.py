"""A station's `modbus` table in the cell file."""

from pydantic import BaseModel, ConfigDict


class ModbusSettings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")
