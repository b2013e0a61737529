"""The random thresholds of Metropolis moves, from a table."""

import functools

import numpy as np

from evoframe.compute.arrays import Floats

OFFSET_BITS = 13
LAST_OFFSET = 2**OFFSET_BITS - 1
OVERHANG = 64  # so that this many can be read in a row from any offset


@functools.cache
def exponential_quantiles() -> Floats:
    """Values of -log(u) in random order. A move is made if it costs at most T times one of them.

    Kernels read them in a row from a random offset, at the cost of one random number and no logarithm. So
    moves rarer than 1 in 16,000 never happen, which suits optimising but not measuring thermodynamics.
    """
    count = 2**OFFSET_BITS + OVERHANG
    return np.random.default_rng(0).permutation(-np.log((np.arange(count) + 0.5) / count))


def limits_at(temperature: float, unit: float) -> Floats:
    """The thresholds in multiples of `unit`. At a temperature of 0 they are negative: a move has to gain."""
    if temperature == 0:
        return np.full(LAST_OFFSET + 1, -0.5)
    return exponential_quantiles() * min(temperature / unit, 1e30)
