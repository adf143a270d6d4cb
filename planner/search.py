"""The best order found so far for one objective, and what has been proved about it."""

import logging
import time
from collections.abc import Callable
from itertools import count

from planner.bounds.turnarounds import turnaround_bound
from planner.model import Model, Order
from planner.objective import Objective
from planner.options import Goal
from planner.plan import PlanError, Stage
from planner.scheduling import order_of

CORES = 2

log = logging.getLogger(__name__)

Improver = Callable[["Search", float], None]
"""Offers orders and bounds to a search, until a time on the monotonic clock."""


class Search:
    def __init__(
        self, model: Model, order: Order, objective: Objective, bound: int, hinted: bool
    ) -> None:
        self.model, self.order, self.objective = model, order, objective
        self.score = objective.score(model, order)
        self.bound = bound
        """Proved for the finish that counts, whatever the objective's dues and frozen moves."""
        self.hinted = hinted
        """The order is an earlier search's, and so worth keeping in part."""
        self.stages: list[Stage] = []
        self.turnaround_bound = turnaround_bound(model)
        """Proved for the sum of the turnarounds, by their weights."""
        self._proved_cost = 0
        self.draws = count()
        """Numbers the seeds that are drawn for it."""
        self._exhausted = False

    @property
    def cost_bound(self) -> int:
        return max(self._proved_cost, self.turnaround_bound + self.model.weights.end * self.bound)

    @property
    def is_solved(self) -> bool:
        """No order costs less. Only the sum of open waits might still be lowered."""
        if self._exhausted or self.objective.frozen >= len(self.order):
            return True
        return self.is_within_limits and self.score.cost <= self.cost_bound

    @property
    def is_within_limits(self) -> bool:
        return not self.score.overruns and not any(self.score.lateness)

    @property
    def arm_has_time_to_spare(self) -> bool:
        """Even if it went empty twice as long as loaded, the stations would hold it up."""
        return 3 * sum(hop.carry for _, hop in self.order) < self.bound

    def pursue(self, objective: Objective) -> None:
        self.objective, self.score = objective, objective.score(self.model, self.order)

    def offer(self, order: Order) -> bool:
        """Keep it if it is valid and better. No method is taken at its word.

        True if it is valid and, its sum of open waits aside, as good as the best.
        """
        try:
            order = order_of(self.model, self.model.legs(order))
        except PlanError as error:
            log.debug("An order was refused: %s", error)
            return False
        score, frozen = self.objective.score(self.model, order), self.objective.frozen
        if order[:frozen] != self.order[:frozen]:
            return False
        if score < self.score:
            self.order, self.score = order, score
        return score._replace(open_waits=0) <= self.score

    def prove(self, bound: int) -> None:
        """No order that keeps the dues, frozen moves and limits costs less than `bound`."""
        if self.is_within_limits:
            self._exhausted |= bound >= self.score.cost
            if self.objective.is_plain:
                self._proved_cost = max(self._proved_cost, bound)
                if self.model.options.goal == Goal.MAKESPAN:
                    self.bound = self.cost_bound

    def run(self, name: str, improver: Improver, until: float) -> None:
        """One stage. If it fails, the search is left with the best that it had."""
        began = time.monotonic()
        if began >= until:
            return
        try:
            improver(self, until)
        except Exception:
            log.warning("The planning stage '%s' failed", name, exc_info=True)
        self.note(name, began)

    def note(self, name: str, began: float) -> None:
        score = Objective().score(self.model, self.order)
        value = score.cost / self.model.weights.unit
        self.stages.append(Stage(name, time.monotonic() - began, score.finish, self.bound, value))


def share(fraction: float, until: float, at_most: float = float("inf")) -> float:
    """The time at which this fraction of what is left is spent."""
    now = time.monotonic()
    return now + min(fraction * (until - now), at_most)
