"""A model in which all samples pass the same single stations in the same order."""

import numpy as np

from planner.layout import Hop
from planner.methods.shops.beam_walk import leaving_times
from planner.methods.shops.tables import freeing_times
from planner.model import Model, Order


def is_flow_shop(model: Model) -> bool:
    """No sample can pass another, so the line in which they enter is nearly all of the plan."""
    routes = {tuple((hop.target, hop.takes) for hop in hops) for hops in model.hops}
    pools = [hop.takes for hop in model.hops[0][:-1]]
    return (
        len(routes) == 1
        and all(len(hops) <= 1 for hops in [*model.first, *(hop.next for hop in model.all_hops)])
        and all(len(takes) == 1 and takes[0] in model.singles for takes in pools)
        and len(set(pools)) == len(pools) > 0
        and max(model.ready) <= model.arm_free
        and not model.is_limited
    )


class FlowShop:
    """Timed as if the arm were always at hand.

    Its moves into and out of a station, and its way back for the next bottle, count as task.
    """

    def __init__(self, model: Model) -> None:
        frees_after = freeing_times(model)
        self._routes: list[list[Hop]] = model.hops
        self._freeing = np.array([[frees_after[hop] for hop in own[1:]] for own in model.hops])
        busy = np.array([[hop.carry + hop.task for hop in own[:-1]] for own in model.hops])
        self.tasks = busy + self._freeing

    def order(self, line: list[int]) -> Order:
        """By time. At equal times the earlier sample goes first, so stations are left in time."""
        leaves = leaving_times(self.tasks[line])
        starts = np.column_stack([leaves[:-1, 0], leaves[1:] - self._freeing[line].cumsum(axis=1)])
        moves = [(sample, hop) for sample in line for hop in self._routes[sample]]
        return [moves[move] for move in np.argsort(starts.ravel(), kind="stable")]
