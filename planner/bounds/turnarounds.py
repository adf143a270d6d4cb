"""A bound on the weighted sum of the times at which samples are out, in plain Python.

A group of positions, or the arm, is taken for one machine that may be interrupted. The mean time at
which it works on each sample then has the least weighted sum if it always takes the one with the
most weight for its work (Goemans's mean busy time relaxation).
"""

import heapq
import math
from collections.abc import Mapping, Sequence

from planner.bounds.stations import Job, QuickBound, at_the_start
from planner.layout import Hop
from planner.model import Model


def turnaround_bound(model: Model) -> int:
    """For the sum of the turnarounds, by their weights."""
    if not any(model.weights.samples):
        return 0
    ends = least_ends(QuickBound(model), dict(enumerate(at_the_start(model))))
    return ends + model.turnarounds([0] * len(model.samples))


def least_ends(bounds: QuickBound, samples: Mapping[int, tuple[tuple[Hop, ...], int]]) -> int:
    """Each sample comes with its next hops and its earliest pick-up.

    A sample counts at one machine only: machines take their samples in the order of their gain.
    """
    weights = bounds.model.weights.samples
    alone = {s: at + min(hop.rest for hop in hops) for s, (hops, at) in samples.items()}

    def gain(machine: tuple[int, dict[int, Job]]) -> float:
        speed, jobs = machine
        ends = _ends([(job, weights[sample]) for sample, job in jobs.items()], speed)
        return ends - sum(weights[sample] * alone[sample] for sample in jobs)

    arm, *groups = bounds.machines(samples)
    best = 0.0
    for machines in ([arm, *groups], groups):
        total = 0.0
        while machines and (most := gain(first := max(machines, key=gain))) > 0:
            total += most
            left = (
                (speed, {s: job for s, job in jobs.items() if s not in first[1]})
                for speed, jobs in machines
            )
            machines = [machine for machine in left if machine[1]]
        best = max(best, total)
    return sum(weights[s] * end for s, end in alone.items()) + math.floor(best * (1 - 1e-9))


def _ends(jobs: Sequence[tuple[Job, int]], speed: int) -> float:
    total = sum(weight * job.after_its_mean for job, weight in jobs)
    coming = sorted(jobs, reverse=True)
    waiting: list[tuple[float, float]] = []
    now = 0.0
    while coming or waiting:
        if not waiting:
            now = max(now, coming[-1][0].head)
        while coming and coming[-1][0].head <= now:
            job, weight = coming.pop()
            if job.work:
                heapq.heappush(waiting, (-weight * speed / job.work, job.work / speed))
            else:
                total += weight * job.head
        if waiting:
            density, left = heapq.heappop(waiting)
            until = min(now + left, coming[-1][0].head) if coming else now + left
            total -= density * (until - now) * (now + until) / 2
            if until < now + left:
                heapq.heappush(waiting, (density, now + left - until))
            now = until
    return total
