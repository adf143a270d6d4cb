"""Writes a model into the record of a refitting walk, and reads orders back from it."""

from collections import Counter
from itertools import accumulate

import numpy as np

from planner.layout import NEVER, Hop
from planner.methods.anneal.kernels.records import HOPS, Record
from planner.methods.shops.kernels.lanes import LANES
from planner.methods.shops.kernels.records import POSITIONS, SHOP, UNLIMITED, WAY
from planner.model import Model, Order
from planner.timetable import Timetable


def freeing_times(model: Model) -> dict[Hop, int]:
    """From the start of each hop until the arm could set out with another bottle for its source."""
    sources: dict[int, set[int]] = {}
    for hop in model.all_hops:
        sources.setdefault(hop.target, set()).add(hop.source)
    return {
        hop: hop.carry
        + min((model.empty[hop.target][s] for s in sources.get(hop.source, ())), default=0)
        for hop in model.all_hops
    }


def arm_takes_time(model: Model) -> bool:
    trips = (model.empty[model.arm_at][hops[0].source] for hops in model.first)
    return any(hop.carry for hop in model.all_hops) or any(trips)


class ShopTables:
    """Numbers the positions and ways of a model in which only positions tie samples together."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._ways: list[tuple[int, Hop, int]] = []
        """The sample, hop and position of each, from way 1 on."""
        users = Counter(p for hops in model.hops for p in {p for hop in hops for p in hop.takes})
        self._position_count = UNLIMITED + 1
        self._positions: dict[int, range] = {}
        for number, pool in enumerate(model.layout.pools):
            if pool.capacity < users[number]:
                first = self._position_count
                self._position_count += pool.capacity
                self._positions[number] = range(first, self._position_count)

    @property
    def fit(self) -> bool:
        """They fit in the record."""
        ways = sum(len(self._targets(hop)) for hops in self.model.hops for hop in hops)
        return self._position_count <= POSITIONS and ways < HOPS

    def walks(self, order: Order, seeds: list[int]) -> list[Record]:
        model, (rows, first_ways) = self.model, self._list_ways()
        moves = Counter(sample for sample, _ in order)
        entries = Counter(position for _, _, position in self._ways)
        openings = accumulate((entries[p] + 1 for p in range(self._position_count - 1)), initial=0)
        tables: dict[str, Record] = {
            "ways": np.array(rows, WAY),
            "samples": [(*ways, 0, False, moves[s]) for s, ways in enumerate(first_ways)],
            "positions": [(first, 0, 0) for first in openings],
            "order": [len(order), *self._numbered(order)],
        }
        finish, stations = max(Timetable(model, order).finishes()), len(model.empty)
        walks = [np.zeros(1, SHOP) for _ in seeds]
        for (shop,), seed in zip(walks, seeds, strict=True):
            for name, table in tables.items():
                shop[name][: len(table)] = table
            shop["best_moves"]["way"][1 : len(order) + 1] = shop["order"][1 : len(order) + 1]
            shop["best_count"] = len(order)
            shop["empty"][:stations, :stations] = model.empty
            shop["seed"], shop["sample_count"] = seed, len(model.samples)
            shop["position_count"] = self._position_count
            shop["clock_width"] = -(-self._position_count // LANES) * LANES
            shop["arm_free"], shop["arm_takes_time"] = model.arm_free, arm_takes_time(model)
            shop["finish"] = shop["finish_without_arm"] = shop["best_finish"] = finish
        return walks

    def best_order(self, walk: Record) -> Order:
        moves = walk["best_moves"][0, 1 : walk["best_count"][0] + 1]
        ways = moves["way"][np.argsort(moves["start"], kind="stable")]
        return [self._ways[way - 1][:2] for way in ways.tolist()]

    def _list_ways(self) -> tuple[list[tuple[int, ...]], list[tuple[int, int]]]:
        """Their rows, and the span of each sample's first ones. Way 0 has brought the arm."""
        model, arm, frees_after = self.model, self.model.arm_at, freeing_times(self.model)
        rows: list[tuple[int, ...]] = [(0, 0, 0, 0, 0, NEVER, 0, arm, arm, UNLIMITED, 0, 0)]
        self._ways, first_ways = [], []
        for sample, first in enumerate(model.first):
            arrival = model.arm_free + model.empty[model.arm_at][first[0].source]
            earliest = max(model.ready[sample], arrival)
            spans: dict[tuple[Hop, ...], tuple[int, int]] = {(): (0, 0)}
            forks = dict.fromkeys(hop.next for hop in reversed(model.hops[sample]) if hop.next)
            for hops in [*forks, first]:
                begin = len(rows)
                for hop in hops:
                    times = (
                        hop.carry,
                        hop.carry + hop.task,
                        frees_after[hop],
                        hop.rest,
                        hop.max_wait,
                    )
                    for position in self._targets(hop):
                        self._ways.append((sample, hop, position))
                        where = sample, hop.source, hop.target, position
                        rows.append((earliest, *times, *where, *spans[hop.next]))
                spans[hops] = begin, len(rows)
            first_ways.append(spans[first])
        return rows, first_ways

    def _targets(self, hop: Hop) -> range:
        limited = (self._positions[pool] for pool in hop.takes if pool in self._positions)
        return next(limited, range(UNLIMITED, UNLIMITED + 1))

    def _numbered(self, order: Order) -> list[int]:
        """Each move takes the position that has been empty the longest."""
        numbers = {way: number for number, way in enumerate(self._ways, 1)}
        emptied, ways = [0] * self._position_count, []
        held: dict[int, int] = {}
        for move, (sample, hop) in enumerate(order, 1):
            position = min(self._targets(hop), key=emptied.__getitem__)
            emptied[held.get(sample, UNLIMITED)], emptied[position] = move, NEVER
            held[sample] = position
            ways.append(numbers[sample, hop, position])
        return ways
