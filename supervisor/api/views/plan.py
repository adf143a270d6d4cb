"""The plan as clients see it: what `a465 plan --json` prints, and when its times count from."""

from pydantic import BaseModel, Field

from planner import Method, Timing


class PlannedMove(BaseModel):
    sample: str
    source: str = Field(alias="from")
    target: str = Field(alias="to")
    start: int
    end: int


class PlanStage(BaseModel):
    name: str
    seconds: float
    makespan: int
    lower_bound: int


class PlanView(BaseModel):
    method: Method
    timing: Timing
    origin: float = Field(description="The cell time that the moves' seconds count from")
    makespan: int
    lower_bound: int = Field(description="Proved: no plan for this work ends sooner")
    optimal: bool
    gap: float = Field(description="Between makespan and bound, as a fraction")
    stages: list[PlanStage] = Field(description="What each stage of the last round reached")
    overruns: list[str] = Field(description="Samples that will wait open for too long")
    moves: list[PlannedMove] = Field(description="In the arm's order")
