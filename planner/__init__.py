"""Plans for any cell with one arm and no buffers: problem in, plan out.

Importing this package loads no solver library: `solve` and `warm_up` do that when they need one.
"""

from planner.checker import check, route_of
from planner.figures import Figures, Stay
from planner.first import first_plan
from planner.objective import better
from planner.options import Goal, GreedyOrder, Method, Options, Timing, Urgency
from planner.plan import Leg, Move, Plan, PlanError, Stage
from planner.problem import DeadlockError, Link, Problem, ProblemError, Sample, Station, Step
from planner.scheduling import schedule
from planner.solving import solve, warm_up

__all__ = [
    "DeadlockError",
    "Figures",
    "Goal",
    "GreedyOrder",
    "Leg",
    "Link",
    "Method",
    "Move",
    "Options",
    "Plan",
    "PlanError",
    "Problem",
    "ProblemError",
    "Sample",
    "Stage",
    "Station",
    "Stay",
    "Step",
    "Timing",
    "Urgency",
    "better",
    "check",
    "first_plan",
    "route_of",
    "schedule",
    "solve",
    "warm_up",
]
