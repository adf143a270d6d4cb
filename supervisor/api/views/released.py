"""The results that release 1.0 gave fields and rows of their own, as spellings of the general."""

from typing import Literal

from pydantic import BaseModel, Field

from supervisor.state.sample import Sample
from supervisor.store.released import density_of

ROWS_OF_STATIONS = ("pump",)
"""Tasks that measure nothing, and still have a row in the results: the station that did them."""


class Density(BaseModel):
    value: float | None = Field(description="Null unless `valid`")
    unit: Literal["g/cm3"] = "g/cm3"
    valid: bool


class ReleasedResults(BaseModel):
    density: Density | None = Field(description="Null if none is asked for, or it is still to come")
    pump: str | None = Field(description="The pump that has done its task")


def released_results(sample: Sample) -> ReleasedResults:
    done = {a.task: a.station for a in sample.attempts if a.ended and not a.failure}
    asked = any(step.task == "density" for step in sample.treatment.all_steps)
    value = density_of(sample.measurements)
    settled = asked and ("density" in done or sample.has_ended)
    density = Density(value=value, valid=value is not None) if settled else None
    return ReleasedResults(density=density, pump=done.get("pump"))
