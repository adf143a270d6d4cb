"""Writes a model into the record of a walk over lines, and reads orders back from it."""

from functools import cache

import numpy as np

from planner.layout import NEVER, Hop
from planner.methods.anneal.kernels.records import HOPS, Record
from planner.methods.shops.kernels.line import ALWAYS_FREE, ENTRY, LINE, NEVER_READ, POSITIONS, WAY
from planner.methods.shops.tables import freeing_times
from planner.model import Model, Order


class LineTables:
    """Numbers the ways of a model in which no bottle is part-way, has a cap or waits its turn."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._hops: list[Hop] = []
        self._rows: list[tuple[int, ...]] = []
        self._positions: list[range] = []
        self._position_count = NEVER_READ + 1
        for pool in model.layout.pools:
            first = self._position_count
            self._position_count += min(pool.capacity, len(model.samples))
            self._positions.append(range(first, self._position_count))
        self._frees_after = freeing_times(model)
        self._ways = cache(self._list_ways)
        self._entries = [
            (max(ready, model.arm_free), *self._ways(hops))
            for ready, hops in zip(model.ready, model.first, strict=True)
        ]

    @property
    def fit(self) -> bool:
        """They fit in the record."""
        return self._position_count <= POSITIONS and len(self._rows) <= HOPS

    def walk(self, order: Order, seed: int) -> Record:
        line = list(dict.fromkeys(sample for sample, _ in order))
        walks = np.zeros(1, LINE)
        walks["ways"][0, : len(self._rows)] = np.array(self._rows, WAY)
        walks["entries"][0, : len(line)] = np.array(self._entries, ENTRY)
        walks["line"][0, : len(line)] = walks["best_line"][0, : len(line)] = line
        walks["seed"], walks["sample_count"] = seed, len(line)
        walks["position_count"], walks["best_finish"] = self._position_count, NEVER
        return walks

    def best_order(self, walks: Record) -> Order:
        """By time. At equal times the earlier sample goes first, so positions are left in time."""
        moves = zip(walks["starts"][0].tolist(), walks["taken"][0].tolist(), strict=True)
        timed = []
        for sample in walks["best_line"][0, : len(self._entries)].tolist():
            for start, way in moves:
                timed.append((start, sample, self._hops[way]))
                if not self._hops[way].next:
                    break
        return [(sample, hop) for _, sample, hop in sorted(timed, key=lambda move: move[0])]

    def _list_ways(self, hops: tuple[Hop, ...]) -> tuple[int, int]:
        onward = [self._ways(hop.next) for hop in hops]
        first = len(self._rows)
        for hop, following in zip(hops, onward, strict=True):
            positions = [(p, p) for pool in hop.takes for p in self._positions[pool]]
            for ends in positions or [(ALWAYS_FREE, NEVER_READ)]:
                self._hops.append(hop)
                self._rows.append((hop.carry + hop.task, self._frees_after[hop], *ends, *following))
        return first, len(self._rows)
