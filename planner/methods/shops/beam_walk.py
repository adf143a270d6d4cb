"""Improves the line of a flow shop, by beam search over one stretch of it after another."""

import numpy as np

from planner.methods.anneal.kernels.records import Record
from planner.methods.shops.kernels.beam import BEAM, NODES, NUMBERS, WIDEST, search_beam
from planner.methods.shops.kernels.lanes import LANES

WHOLE_UNTIL = 0.1
STRETCH, LONGEST_STRETCH = (0.4, 1.0), 150
"""As a share of the line, and in samples."""
CAUTION = 0.7, 1.3
"""Drawn anew for each search, so that the same stretch does not always give the same line."""
# In lengths of a typical task.
NOISE, FIRST_TEMPERATURE, PRICE_STEP = 0.6, 0.2, 0.03
PRICE_KEPT, PRICE_OF_TASKS = 0.97, -0.2


class BeamWalk:
    """`tasks` has a row for each sample, and a column for each station.

    A flow shop that is run backwards takes just as long, so every other step turns it round. A
    sample that a search leaves until late gains in price, which tempts the next to take it sooner.
    """

    def __init__(self, tasks: Record, line: list[int], seed: int) -> None:
        self.best_line, self.best_finish = line, int(leaving_times(tasks[line])[-1, -1])
        self._tasks, self._line, self._finish = tasks, np.array(line), self.best_finish
        self._kinds = np.unique(tasks, axis=0, return_inverse=True)[1].ravel()
        self._typical = max(1.0, float(tasks.mean()))
        self._prices, self._steps = np.zeros(len(line)), 0
        self._chance, self._beams = np.random.default_rng(seed), np.zeros(1, BEAM)

    def step(self, nodes: int, gone: float) -> None:
        """One search, of about so many nodes. `gone` is the share of the time that is spent."""
        self._tasks, self._line, self._steps = (
            self._tasks[:, ::-1],
            self._line[::-1],
            self._steps + 1,
        )
        before, samples, after = np.split(self._line, self._stretch(gone))
        free = leaving_times(self._tasks[before])[-1]
        tails = leaving_times(self._tasks[after][::-1, ::-1])[-1, ::-1]
        samples = samples[self._search(samples, free, tails, 1 + nodes // len(samples))]
        self._prices[samples] += PRICE_STEP * np.linspace(-0.5, 0.5, len(samples))
        self._prices *= PRICE_KEPT
        finish = int((leaving_times(self._tasks[samples], free)[-1] + tails).max())
        temperature = FIRST_TEMPERATURE * self._typical * max(0, 1 - gone)
        if finish <= self._finish + self._chance.exponential(temperature):
            self._line, self._finish = np.concatenate([before, samples, after]), finish
            if finish < self.best_finish:
                self.best_line = self._line[:: -1 if self._steps % 2 else 1].tolist()
                self.best_finish = finish

    def _stretch(self, gone: float) -> list[int]:
        """The whole at first. Later ones often take in the beginning."""
        count = len(self._line)
        if gone < WHOLE_UNTIL:
            return [0, count]
        length = 1 + int(min(count, LONGEST_STRETCH) * self._chance.uniform(*STRETCH))
        begin = max(0, int(self._chance.integers(-length // 3, count - length + 1)))
        return [begin, begin + length]

    def _search(self, samples: Record, free: Record, tails: Record, width: int) -> Record:
        """The beam reckons in typical tasks, with outlooks about 0, since its numbers are short."""
        beam, count, stations = self._beams[0], len(samples), len(free)
        groups = -(-count // LANES)
        tasks = np.zeros((groups * LANES, stations))
        tasks[:count] = self._tasks[samples] / self._typical
        beam["sample_count"], beam["station_count"] = count, stations
        beam["width"] = min(width, WIDEST, NODES // count, NUMBERS // max(stations, groups))
        beam["weights"][:stations], beam["noise"] = _weights(stations), NOISE**2
        beam["cautions"][: count + 1] = self._chance.uniform(*CAUTION) * _cautions(count)
        beam["tasks"][: tasks.size] = tasks.reshape(groups, LANES, -1).swapaxes(1, 2).ravel()
        beam["prices"][:count] = self._prices[samples] + PRICE_OF_TASKS * tasks[:count].mean(1)
        beam["keys"][:count] = self._chance.integers(2**50, size=count)
        root, free = beam["depths"][0], (free - free[0]) / self._typical
        work = tasks.sum(axis=0) + tails / self._typical
        root["free"][:stations], root["work"][:stations] = free, work - (free + work).mean()
        beam["twins"][:count] = twins = _next_twins(self._kinds[samples])
        is_first = np.arange(len(tasks)) < count
        is_first[twins[twins > 0]] = False
        root["waiting"][:groups] = is_first.reshape(groups, LANES) @ 2 ** np.arange(LANES)
        root["key"][0] = root["earned"][0] = 0
        search_beam(self._beams)
        return beam["line"][:count]


def _next_twins(kinds: Record) -> Record:
    """For each sample, the next of its kind, or 0."""
    by_kind, twins = np.argsort(kinds, kind="stable"), np.zeros_like(kinds)
    twins[by_kind[:-1]] = by_kind[1:] * (np.diff(kinds[by_kind]) == 0)
    return twins


def _weights(stations: int) -> Record:
    """The chain that decides the makespan runs more often through the middle than along an end."""
    weights = 1 - 0.75 * stations / (stations + 3) * np.linspace(-1, 1, stations) ** 2
    return weights / weights.sum()


def _cautions(count: int) -> Record:
    """The more samples are still to come, the better they can even the outlooks out."""
    return 0.15 + 6 / (4 + np.arange(count + 1))


def leaving_times(tasks: Record, free: Record = 0) -> Record:
    """When each sample leaves each station, after a first row for when these are `free`."""
    times = np.zeros((len(tasks) + 1, tasks.shape[1]), np.int64)
    times[0] = free
    for last, row, done in zip(times, times[1:], tasks.cumsum(axis=1), strict=False):
        np.subtract(last[1:], done[:-1], out=row[:-1])
        row[0] = max(row[0], last[0])
        np.maximum.accumulate(row, out=row)
        row += done
    return times
