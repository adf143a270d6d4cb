"""Writes a model into the record of a walk, and reads orders back from it."""

from functools import cache
from typing import Any

import numpy as np

from planner.layout import NEVER, Hop
from planner.methods.anneal.kernels.records import GIVES, HOP, TAKES, WALK, Record
from planner.model import Model, Order
from planner.objective import Objective


class Tables:
    """Numbers the hops. A sample keeps the number of moves that it has in `order`."""

    def __init__(self, model: Model, order: Order) -> None:
        self.model = model
        self.moves_of = np.bincount([s for s, _ in order], minlength=len(model.samples)).tolist()
        self.listed: Order = []
        self._forks: dict[tuple[int, tuple[Hop, ...], int], int] = {}
        self._rows: list[tuple[Any, ...]] = []
        self._needs: list[tuple[int, int]] = []
        self._lengths = cache(self._find_lengths)
        ends = np.cumsum(self.moves_of).tolist()
        self._slots = [(end - count, end) for end, count in zip(ends, self.moves_of, strict=True)]
        self._first = [self._fork(s, hops, self.moves_of[s]) for s, hops in enumerate(model.first)]

    def walk(self, order: Order, objective: Objective, seed: int) -> Record:
        """A walk that stands at this order, in an array of one."""
        model = self.model
        dues = [*objective.dues, *[NEVER] * model.ranks]
        twins = {sample: group[0] for group in model.twins for sample in group}
        arrays: dict[str, Any] = {
            "hops": self._rows,
            "needs": self._needs,
            "samples": [(*slots, twins[sample]) for sample, slots in enumerate(self._slots)],
            "classes": [(dues[rank], objective.counts(rank), 0, 0) for rank in range(model.ranks)],
            "order": [len(self.listed), *self._numbers(order)],
            "times": [(model.arm_free, 0, 0, 0)],
            "chosen": range(len(self.listed)),
            "levels": [*model.levels, *[2**30] * (TAKES + GIVES)],
            "bottles": list(zip(model.ready, self._first, strict=True)),
        }
        arrays |= {f"trial_{name}": arrays[name] for name in ("order", "times", "bottles")}
        walks = np.zeros(1, WALK)
        for name, values in arrays.items():
            walks[name][0, : len(values)] = np.array(values, WALK[name].base)
        walks["hops"]["target"][0, len(self.listed)] = model.arm_at
        walks["empty"][0, : len(model.empty), : len(model.empty)] = model.empty
        walks["end"], walks["counter_count"] = len(order) + 1, len(arrays["levels"])
        walks["sample_count"], walks["class_count"] = len(model.samples), model.ranks
        walks["seed"], walks["max_wait"], walks["frozen"] = seed, model.max_wait, objective.frozen
        walks["best_cost"]["excess"], walks["cursor"] = NEVER, 1
        return walks

    def best_order(self, walks: Record) -> Order:
        return [self.listed[hop] for hop in walks["best_order"][0, 1 : walks["end"][0]].tolist()]

    def _numbers(self, order: Order) -> list[int]:
        forks, numbers = list(self._first), []
        next_fork = np.array(self._rows, HOP)["next_fork"].tolist()
        for move in order:
            numbers.append(self.listed.index(move, forks[move[0]]))
            forks[move[0]] = next_fork[numbers[-1]]
        return numbers

    def _find_lengths(self, hop: Hop) -> set[int]:
        return {1 + rest for after in hop.next for rest in self._lengths(after)} or {1}

    def _fork(self, sample: int, hops: tuple[Hop, ...], left: int) -> int:
        """List, side by side, those of the hops that can finish the sample in `left` moves."""
        if (sample, hops, left) not in self._forks:
            fitting = [hop for hop in hops if left in self._lengths(hop)]
            onward = [self._fork(sample, hop.next, left - 1) if hop.next else 0 for hop in fitting]
            fork = self._forks[sample, hops, left] = len(self.listed)
            spare = tuple(range(len(self.model.levels), len(self.model.levels) + TAKES + GIVES))
            for hop, next_fork in zip(fitting, onward, strict=True):
                self.listed.append((sample, hop))
                self._needs += hop.needs
                fields = {
                    "carry": hop.carry,
                    "busy": hop.carry + hop.task,
                    "sample": sample,
                    "rank": self.model.rank[sample],
                    "source": hop.source,
                    "target": hop.target,
                    "open": hop.open,
                    "slot": self._slots[sample][1] - left,
                    "fork": fork,
                    "other": fork + (len(self.listed) - fork) % len(fitting),
                    "next_fork": next_fork,
                    "takes": hop.takes + spare[len(hop.takes) : TAKES],
                    "gives": hop.gives + spare[TAKES + len(hop.gives) :],
                    "first_need": len(self._needs) - len(hop.needs),
                    "end_need": len(self._needs),
                }
                self._rows.append(tuple(fields[name] for name in HOP.names or ()))
        return self._forks[sample, hops, left]
