"""What a report holds. Durations are seconds, and shares run from 0 to 1."""

from datetime import date, datetime

from pydantic import BaseModel, Field


class Outcomes(BaseModel):
    """Each run of a sample counts. A turnaround is from registration to the lane, if it is done."""

    done: int
    failed: int
    cancelled: int
    late: int = Field(description="Of those done or failed, the ones that ended after their `due`")
    turnaround_mean: float | None
    turnaround_median: float | None
    turnaround_p90: float | None = Field(description="Nine in ten took no longer")
    turnaround_max: float | None


class Day(Outcomes):
    day: date


class OfUrgency(Outcomes):
    urgency: int


class OfProductionUnit(Outcomes):
    production_unit: str = Field(description="Empty for the types that name none")


class ArmUse(BaseModel):
    moves: int
    loaded_seconds: float
    empty_seconds: float = Field(description="Between those moves, by the cell file's times")
    use: float = Field(description="Both, as a share of `working_seconds`")


class StationUse(BaseModel):
    station: str
    positions: int
    bottles: int = Field(description="How many times one was put there")
    task_seconds: float
    held_seconds: float = Field(description="With the waits for the arm")
    use: float = Field(description="Its tasks, as a share of `working_seconds` for each position")


class FaultCause(BaseModel):
    kind: str = Field(description="That of the alarm")
    subject: str
    count: int
    seconds: float


class Faults(BaseModel):
    """Those that stood during the range, whichever samples they met."""

    count: int
    seconds: float = Field(description="During which at least one stood")
    causes: list[FaultCause] = Field(description="The longest first")


class OpenWaits(BaseModel):
    """From the end of a task to the pick-up, with the cap off."""

    count: int
    seconds: float
    mean: float | None
    longest: float | None


class Report(Outcomes):
    since: datetime | None
    before: datetime | None
    zone: str = Field(description="That of the days")
    simulated: bool = Field(description="Some of the samples were")
    days: list[Day] = Field(description="Those on which a sample ended")
    by_urgency: list[OfUrgency]
    by_production_unit: list[OfProductionUnit]
    working_seconds: float = Field(description="With a bottle between the rack and its lane")
    arm: ArmUse
    stations: list[StationUse]
    bottleneck: str | None = Field(description="`arm`, or the station with the highest `use`")
    faults: Faults
    open_waits: OpenWaits
