"""From legs to an order of hops, and from that to a plan with times."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from planner.layout import Hop
from planner.model import Model, Order
from planner.options import Options
from planner.plan import Leg, Move, Plan, PlanError
from planner.problem import Problem
from planner.progress import Progress
from planner.timetable import Timetable


def schedule(problem: Problem, legs: Sequence[Leg], options: Options) -> Plan:
    """The earliest times for this order of moves. Raises PlanError if the order is not valid.

    Where a limit on a wait cannot be met, it is broken least: see `Plan.overruns`.
    """
    model = Model(problem, options)
    return plan_of(model, order_of(model, legs))


def order_of(model: Model, legs: Sequence[Leg], partial: bool = False) -> Order:
    """Raises PlanError unless each leg is allowed in its turn, and every sample is finished.

    With `partial`, a sample may instead have no legs at all.
    """
    paths = paths_of(model, legs)
    for code in (leg.sample for leg in legs) if partial else model.number:
        if model.number[code] not in paths:
            raise PlanError(f"sample {code}: its moves do not follow a route to the end")
    ahead = {sample: iter(path) for sample, path in paths.items()}
    progress = Progress(model)
    order = []
    for count, leg in enumerate(legs, 1):
        if leg.sample not in model.number:
            raise _broken(count, leg, "there is no such sample")
        number = model.number[leg.sample]
        hop = next(ahead[number])
        if (counter := progress.lacking(hop)) is not None:
            raise _broken(count, leg, model.shortage(counter))
        progress.advance(number, hop)
        order.append((number, hop))
    return order


def paths_of(model: Model, legs: Iterable[Leg]) -> dict[int, list[Hop]]:
    """The hops of each sample whose legs take it along one of its routes, to the end."""
    own = defaultdict(list)
    for leg in legs:
        if leg.sample in model.number:
            own[model.number[leg.sample]].append(leg)
    return {
        sample: path
        for sample, its_legs in own.items()
        if (path := _follow(model.layout.names, model.first[sample], its_legs))
    }


def plan_of(model: Model, order: Order, lower_bound: int = 0, cost_bound: int = 0) -> Plan:
    timetable, weights = Timetable(model, order), model.weights
    ends = timetable.ends()
    cost = model.turnarounds(ends) + weights.end * max(ends, default=0)
    return Plan(
        moves_of(model, order, timetable.starts),
        model.options.method,
        model.options.timing,
        lower_bound,
        overruns=tuple(model.samples[sample].code for sample in timetable.overruns()),
        goal=model.options.goal,
        goal_value=cost / weights.unit,
        goal_bound=cost_bound / weights.unit,
    )


def moves_of(model: Model, order: Order, starts: Sequence[int]) -> tuple[Move, ...]:
    names, samples = model.layout.names, model.samples
    return tuple(
        Move(samples[sample].code, names[hop.source], names[hop.target], start, start + hop.carry)
        for (sample, hop), start in zip(order, starts, strict=True)
    )


def _follow(names: list[str], hops: tuple[Hop, ...], legs: list[Leg]) -> list[Hop] | None:
    if not legs or not hops:
        return None if legs or hops else []
    for hop in hops:
        if names[hop.target] == legs[0].target and names[hop.source] == legs[0].source:
            rest = _follow(names, hop.next, legs[1:])
            if rest is not None:
                return [hop, *rest]
    return None


def _broken(count: int, leg: Leg, rule: str) -> PlanError:
    return PlanError(f"move {count} (sample {leg.sample}, {leg.source} to {leg.target}): {rule}")
