"""Writes a model into the record of a walk, and reads orders back from it."""

import statistics
from functools import cache
from typing import Any

import numpy as np

from planner.layout import NEVER, Hop
from planner.methods.anneal.kernels.records import GIVES, HOP, TAKES, WALK, Record
from planner.model import Model, Order
from planner.objective import Objective

TOLERANCE = 4
"""In lengths of a typical move: the most by which a refit overfills a gap."""


def typical_move(order: Order) -> float:
    """In seconds. Where moves take next to no time, the tasks give the scale."""
    carry = statistics.fmean(hop.carry for _, hop in order)
    task = statistics.fmean(hop.task for _, hop in order)
    return max(1.0, carry, task / 30)


class Tables:
    """Numbers the hops. Rests pad every route of a sample to the same number of turns."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._listed: list[tuple[int, Hop | None]] = []
        self._forks: dict[tuple[int, tuple[Hop, ...], int], int] = {}
        self._rows: list[tuple[Any, ...]] = []
        self._next_forks: list[int] = []
        self._needs: list[tuple[int, int]] = []
        self._turns = cache(self._most_moves)
        turns = [self._turns(hops) for hops in model.first]
        ends = np.cumsum(turns).tolist()
        self._slots = [(end - count, end) for end, count in zip(ends, turns, strict=True)]
        self._first = [self._fork(s, hops, turns[s]) for s, hops in enumerate(model.first)]

    def walk(self, order: Order, objective: Objective, seed: int) -> Record:
        """A walk that stands at this order, in an array of one."""
        model, weights = self.model, self.model.weights
        dues = [*objective.dues, *[NEVER] * model.ranks]
        twins = {sample: group[0] for group in model.twins for sample in group}
        numbers = self._numbers(order)
        arrays: dict[str, Any] = {
            "hops": self._rows,
            "needs": self._needs,
            "samples": [(*slots, twins[s], model.rank[s]) for s, slots in enumerate(self._slots)],
            "classes": [(dues[rank], objective.counts(rank), 0) for rank in range(model.ranks)],
            "order": [len(self._rows), *numbers],
            "chosen": range(len(self._rows)),
            "levels": [*model.levels, *[2**30] * (TAKES + GIVES)],
            "bottles": list(zip(model.ready, self._first, strict=True)),
        }
        arrays |= {f"trial_{name}": arrays[name] for name in ("order", "bottles")}
        walks = np.zeros(1, WALK)
        for name, values in arrays.items():
            walks[name][0, : len(values)] = np.array(values, WALK[name].base)
        walks["hops"]["target"][0, len(self._rows)] = model.arm_at
        for times in (walks["times"], walks["trial_times"]):
            times["start"][0, 0] = times["arm_free"][0, 0] = model.arm_free
            times["arm_at"][0, 0], times["earliest_pulled"][0, 1] = model.arm_at, 1
        walks["empty"][0, : len(model.empty), : len(model.empty)] = model.empty
        walks["end"], walks["counter_count"] = len(numbers) + 1, len(arrays["levels"])
        walks["sample_count"], walks["class_count"] = len(model.samples), model.ranks
        walks["end_weight"], walks["tolerance"] = weights.end, TOLERANCE * typical_move(order)
        walks["per_weight"] = 1 / (sum(weights.samples) + weights.end)
        walks["seed"], walks["frozen"] = seed, self._turns_before(numbers, objective.frozen)
        walks["best_cost"]["excess"], walks["cursor"] = NEVER, 1
        return walks

    def best_order(self, walks: Record) -> Order:
        turns = (self._listed[hop] for hop in walks["best_order"][0, 1 : walks["end"][0]].tolist())
        return [(sample, hop) for sample, hop in turns if hop]

    def _numbers(self, order: Order) -> list[int]:
        """A sample's rests come straight before its next move."""
        forks, numbers = list(self._first), []
        for sample, hop in order:
            while self._listed[forks[sample]][1] is None:
                numbers.append(forks[sample])
                forks[sample] = self._next_forks[numbers[-1]]
            numbers.append(self._listed.index((sample, hop), forks[sample]))
            forks[sample] = self._next_forks[numbers[-1]]
        return numbers

    def _turns_before(self, numbers: list[int], moves: int) -> int:
        return [0, *(n for n, number in enumerate(numbers, 1) if self._listed[number][1])][moves]

    def _most_moves(self, hops: tuple[Hop, ...]) -> int:
        return max((1 + self._turns(hop.next) for hop in hops), default=0)

    def _fork(self, sample: int, hops: tuple[Hop, ...], left: int) -> int:
        """List the hops side by side or, if more turns are left than they can use, a rest."""
        if (sample, hops, left) not in self._forks:
            choices = [None] if left > self._turns(hops) else hops
            ahead = [hop.next if hop else hops for hop in choices]
            onward = [self._fork(sample, each, left - 1) if each else 0 for each in ahead]
            fork = self._forks[sample, hops, left] = len(self._rows)
            for hop, next_fork in zip(choices, onward, strict=True):
                self._listed.append((sample, hop))
                self._next_forks.append(next_fork)
                fields = self._fields(sample, hop) | {
                    "slot": self._slots[sample][1] - left,
                    "fork": fork,
                    "other": fork + (len(self._listed) - fork) % len(choices),
                    "next_fork": next_fork,
                }
                self._rows.append(tuple(fields.get(name, 0) for name in HOP.names or ()))
        return self._forks[sample, hops, left]

    def _fields(self, sample: int, hop: Hop | None) -> dict[str, Any]:
        model = self.model
        spare = tuple(range(len(model.levels), len(model.levels) + TAKES + GIVES))
        takes, gives = (hop.takes, hop.gives) if hop else ((), ())
        fields = {
            "sample": sample,
            "rank": model.rank[sample],
            "takes": takes + spare[len(takes) : TAKES],
            "gives": gives + spare[TAKES + len(gives) :],
        }
        if hop is None:
            return fields | {"is_rest": True, "max_wait": NEVER, "due": NEVER}
        self._needs += hop.needs
        return fields | {
            "carry": hop.carry,
            "busy": hop.carry + hop.task,
            "max_wait": hop.max_wait,
            "due": NEVER if hop.next else model.due[sample],
            "weight": 0 if hop.next else model.weights.samples[sample],
            "source": hop.source,
            "target": hop.target,
            "open": hop.open,
            "first_need": len(self._needs) - len(hop.needs),
            "end_need": len(self._needs),
        }
