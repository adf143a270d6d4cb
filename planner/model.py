"""A problem and its options in the form that all methods work on. Samples are numbers here."""

import dataclasses
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property

from planner.layout import NEVER, Hop, Limits, layout_of, reachable
from planner.options import Goal, Options, Urgency
from planner.plan import Leg
from planner.problem import Problem, ProblemError, Sample
from planner.validation import validate, validate_options
from planner.weights import weights_of

Order = list[tuple[int, Hop]]
"""Moves in the arm's order, each as its sample and its hop."""


class Model:
    def __init__(self, problem: Problem, options: Options, limited: bool = True) -> None:
        """Unless it is `limited`, a bottle may wait anywhere for any time."""
        validate(problem)
        validate_options(options)
        self.problem, self.options = problem, options
        self.samples = problem.samples
        self.number = {sample.code: number for number, sample in enumerate(self.samples)}
        self._limits = Limits(options.max_open_wait, options.max_handover) if limited else None
        self.layout = layout_of(problem, options.timing, self._limits)
        self.empty = self.layout.empty
        self.arm_at = 0 if problem.arm_at is None else self.layout.number[problem.arm_at]
        self.arm_free = problem.arm_free
        self.ready = [sample.ready for sample in self.samples]
        self.weights = weights_of(self.samples, options)
        by_turnaround = options.goal == Goal.TURNAROUND
        self.due = [s.due if by_turnaround and s.due is not None else NEVER for s in self.samples]

        heeded = [0 if options.urgency == Urgency.IGNORE else s.urgency for s in self.samples]
        urgencies = sorted(set(heeded))
        self.ranks = len(urgencies)
        self.rank = [urgencies.index(urgency) for urgency in heeded]
        """The urgency class of each sample, numbered from 0 without gaps."""

        self.levels = [pool.capacity for pool in self.layout.pools]
        """Where each counter starts: the pools, then the tallies."""
        strict = options.urgency == Urgency.STRICT
        self._finished = [self._add_tally() for _ in urgencies] if strict else []
        self._class_size = Counter(self.rank)
        queues = dict.fromkeys((s.source, s.size) for s in self.samples if s.turn)
        self._departed = {queue: self._add_tally() for queue in queues}
        self.first = [self._first_hops(*each) for each in zip(self.samples, self.rank, strict=True)]
        for hops in self.first:
            for pool in hops[0].holds:
                self.levels[pool] -= 1

    @cached_property
    def hops(self) -> list[list[Hop]]:
        """All that each sample may make, each before those that can follow it."""
        found = {first: reachable(first) for first in set(self.first)}
        return [found[first] for first in self.first]

    @cached_property
    def all_hops(self) -> list[Hop]:
        """Each once, however many samples may make it."""
        return list(dict.fromkeys(hop for own in self.hops for hop in own))

    @cached_property
    def is_limited(self) -> bool:
        """Some wait has a limit."""
        return any(hop.max_wait < NEVER for hop in self.all_hops)

    @cached_property
    def singles(self) -> frozenset[int]:
        """The pools of one position, unless more bottles than that are in them now."""
        return frozenset(
            number
            for number, pool in enumerate(self.layout.pools)
            if pool.capacity == 1 and not pool.of_caps and self.levels[number] >= 0
        )

    @cached_property
    def twins(self) -> list[list[int]]:
        """The samples, in groups whose members could trade places in any plan."""
        groups: dict[Hashable, list[int]] = {}
        for sample, first in enumerate(self.first):
            ways = tuple(
                (h.source, h.target, h.step, h.max_wait, h.gives, h.needs, h.next) for h in first
            )
            worth = self.rank[sample], self.weights.samples[sample], self.due[sample]
            groups.setdefault((ways, self.ready[sample], worth), []).append(sample)
        return list(groups.values())

    def turnarounds(self, ends: Sequence[int]) -> int:
        """Their sum, by their weights, if the samples are out at these times."""
        each = zip(self.weights.samples, ends, self.samples, strict=True)
        return sum(weight * (end - sample.registered) for weight, end, sample in each)

    def lateness(self, ends: Sequence[int]) -> int:
        return sum(max(0, end - due) for end, due in zip(ends, self.due, strict=True))

    def only(self, samples: Iterable[int]) -> "Model":
        """The same cell with fewer samples, which are numbered anew."""
        kept = tuple(self.samples[sample] for sample in sorted(samples))
        return Model(
            dataclasses.replace(self.problem, samples=kept), self.options, bool(self._limits)
        )

    def relaxed(self, samples: Iterable[int]) -> "Model":
        """These samples with no turns, urgency or limits on waits. They can only end sooner."""
        kept = tuple(dataclasses.replace(self.samples[s], turn=0) for s in sorted(samples))
        options = dataclasses.replace(self.options, urgency=Urgency.IGNORE, goal=Goal.MAKESPAN)
        return Model(dataclasses.replace(self.problem, samples=kept), options, limited=False)

    def leg(self, sample: int, hop: Hop) -> Leg:
        names = self.layout.names
        return Leg(self.samples[sample].code, names[hop.source], names[hop.target])

    def legs(self, order: Order) -> list[Leg]:
        return [self.leg(sample, hop) for sample, hop in order]

    def shortage(self, counter: int) -> str:
        """What it means, in words, that this counter is too low."""
        if counter < len(self.layout.pools):
            pool = self.layout.pools[counter]
            place = "cap holder" if pool.of_caps else "position"
            return f"{self.layout.names[pool.station]} has no free {place}"
        if counter in self._finished:
            return "a more urgent sample is not finished"
        return "it is not its turn"

    def _add_tally(self) -> int:
        self.levels.append(0)
        return len(self.levels) - 1

    def _first_hops(self, sample: Sample, rank: int) -> tuple[Hop, ...]:
        hops = self.layout.first_hops(sample, tuple(self._finished[rank : rank + 1]))
        if not hops:
            raise ProblemError(f"sample {sample.code} cannot be done: {self._obstacle(sample)}")
        if self.empty[self.arm_at][hops[0].source] >= NEVER:
            raise ProblemError(f"sample {sample.code}: no links lead the arm to {sample.source}")
        before = [] if sample.started else self._finished[:rank]
        needs = tuple((tally, self._class_size[each]) for each, tally in enumerate(before))
        gives: tuple[int, ...] = ()
        if (sample.source, sample.size) in self._departed:
            gives = (self._departed[sample.source, sample.size],)
            needs += ((gives[0], sample.turn),) if sample.turn else ()
        if not needs and not gives:
            return hops
        return tuple(dataclasses.replace(h, needs=needs, gives=h.gives + gives) for h in hops)

    def _obstacle(self, sample: Sample) -> str:
        """Why the sample's first route is closed to it."""
        reached = [sample.source]
        for stations in [*(step.stations for step in sample.routes[0]), (sample.target,)]:
            roomy = [name for name in stations if self.layout.has_room(name, sample.size)]
            if not roomy:
                return f"{' or '.join(stations)} has no position for it"
            linked = [b for b in roomy if any((a, b) in self.layout.carry for a in reached)]
            if not linked:
                return f"no link leads from {' or '.join(reached)} to {' or '.join(roomy)}"
            reached = linked
        return "its cap cannot be taken off, kept in a holder and put back on"
