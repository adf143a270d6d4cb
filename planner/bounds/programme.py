"""What the bounds by linear programming share: counts of hops, and the solver."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import Any

from ortools.linear_solver import pywraplp  # type: ignore[import-untyped]

from planner.layout import Hop
from planner.model import Model

MAX_ARCS = 20_000
"""A larger programme takes longer to state and solve than its bound is worth."""

Row = Any
"""A constraint of the solver, or its objective."""


class Programme:
    def __init__(self) -> None:
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self.cost: Row = self._solver.Objective()

    def row(self, least: float = 0, most: float = 0) -> Row:
        return self._solver.Constraint(least, most)

    def count(self, *terms: tuple[Row, float]) -> None:
        """Add a variable of 0 or more, with its coefficient in each of these rows."""
        variable = self._solver.NumVar(0, math.inf, "")
        for row, coefficient in terms:
            row.SetCoefficient(variable, row.GetCoefficient(variable) + coefficient)

    def follow_routes(self, model: Model, made: dict[Hop, Row]) -> None:
        """Every sample takes one way out. How often a hop is made is taken off its row."""
        starting = Counter(model.first)
        forks = dict.fromkeys([*starting, *(hop.next for hop in model.all_hops if hop.next)])
        balance = {fork: self.row(starting[fork], starting[fork]) for fork in forks}
        for fork, leaving in balance.items():
            for hop in fork:
                taken_off = balance.get(hop.next), made.get(hop)
                self.count((leaving, 1), *((row, -1) for row in taken_off if row is not None))

    def least_cost(self, seconds: float, costs: Iterable[int]) -> int | None:
        """Rounded up to what whole counts of these costs can come to. None if time runs out."""
        self._solver.SetTimeLimit(max(1, int(min(seconds, 3600) * 1000)))
        if self._solver.Solve() != pywraplp.Solver.OPTIMAL:
            return None
        grain = math.gcd(*costs) or 1
        return math.ceil(float(self.cost.Value()) / grain * (1 - 1e-6)) * grain
