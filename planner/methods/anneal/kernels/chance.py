"""Random numbers for the kernels. Each walk has its own `seed`, so threads share nothing."""

import math

import numpy as np

from planner.methods.anneal.kernels.compiling import kernel
from planner.methods.anneal.kernels.records import Record

# Knuth's generator. Unsigned, because the compiler assumes that signed numbers never overflow.
_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)
_GRAIN = 2**30


@kernel
def below(walk: Record, count: int) -> int:
    """One of 0 to `count` - 1."""
    walk.seed = walk.seed * _MULTIPLIER + _INCREMENT
    high_bits = np.int64(walk.seed >> np.uint64(33))
    return int(high_bits * count) >> 31


@kernel
def allowance(walk: Record, temperature: float) -> float:
    """How much worse the next step may make things, by Metropolis's rule."""
    return -temperature * math.log((below(walk, _GRAIN) + 1) / _GRAIN)
