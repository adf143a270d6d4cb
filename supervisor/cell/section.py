"""What all tables of a cell file have in common."""

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """A table of the cell file. A misspelt key is refused rather than ignored."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)
