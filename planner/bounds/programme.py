"""What the bounds by linear programming share: counts of hops, and the solver."""

import math
import time
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from ortools.linear_solver import pywraplp  # type: ignore[import-untyped]

from planner.layout import Hop
from planner.model import Model

MAX_ARCS = 20_000
"""A larger programme takes longer to state and solve than its bound is worth."""
MAX_CASES = 40
SPLITTING = 0.1
"""The share of its time after which a programme is split into no more cases."""

Row = Any
"""A constraint of the solver, or its objective."""
Limits = dict[int, tuple[float, float]]
"""The least and the most that some of the whole counts may be, by their numbers."""
FREE = 0, math.inf


class _Case(NamedTuple):
    cost: float
    halves: list[Limits]
    """Empty if all counts that should be whole are."""


class Programme:
    def __init__(self) -> None:
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self.cost: Row = self._solver.Objective()
        self._whole: list[Any] = []

    def row(self, least: float = 0, most: float = 0) -> Row:
        return self._solver.Constraint(least, most)

    def count(self, *terms: tuple[Row, float], whole: bool = False) -> None:
        """Add a variable of 0 or more, with its coefficient in each of these rows."""
        variable = self._solver.NumVar(*FREE, "")
        if whole:
            self._whole.append(variable)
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
        """Rounded up to what whole counts of these costs can come to. None if time runs out.

        The case with the least cost is split at a count that is not whole, for a short while.
        Whenever that ends, the least cost of all cases is a bound.
        """
        began, grain = time.monotonic(), math.gcd(*costs) or 1
        try:
            cases = [self._solve({}, began + seconds)]
        except TimeoutError:
            return None
        with suppress(TimeoutError):
            while (least := min(cases, key=lambda case: case.cost)).halves:
                if len(cases) >= MAX_CASES:
                    break
                cases += [self._solve(half, began + SPLITTING * seconds) for half in least.halves]
                cases.remove(least)
        cost = min(case.cost for case in cases)
        return math.ceil(cost / grain * (1 - 1e-6)) * grain if cost < math.inf else None

    def _solve(self, limits: Limits, until: float) -> _Case:
        if (seconds := until - time.monotonic()) <= 0:
            raise TimeoutError
        for number, variable in enumerate(self._whole):
            variable.SetBounds(*limits.get(number, FREE))
        self._solver.SetTimeLimit(math.ceil(min(seconds, 3600) * 1000))
        status = self._solver.Solve()
        if status == pywraplp.Solver.INFEASIBLE:
            return _Case(math.inf, [])
        if status != pywraplp.Solver.OPTIMAL:
            raise TimeoutError
        for number, variable in enumerate(self._whole):
            value, (least, most) = variable.solution_value(), limits.get(number, FREE)
            if abs(value - round(value)) > 1e-4:
                ranges = (least, math.floor(value)), (math.ceil(value), most)
                return _Case(self.cost.Value(), [limits | {number: each} for each in ranges])
        return _Case(self.cost.Value(), [])
