"""Sampling without replacement, in draw order."""

import math
from collections.abc import Callable

import numpy as np

from evoframe.ground.arrays import Array, Floats, Indices, Mask
from evoframe.ground.kernels import kernel
from evoframe.ground.streams import next_uniform, stream
from evoframe.sampling.arguments import largest

_ROUNDS = 3
_FEW = 8  # redrawing pays for up to one weight in this many
_MANTISSA = np.uint64(52)


def draw_distinct(
    weights: Floats, count: int, seed: np.uint64, spin: Callable[[Floats, float, int, np.uint64], Indices]
) -> Indices:
    """`count` different indices, which the positive weights must be able to supply.

    A few are drawn as the paper suggests, by `spin` with the chosen weights set to zero. Many, or those that
    keep hiding behind much larger weights, are drawn by a race.
    """
    picks = np.empty(count, np.int64)
    filled = 0
    if count * _FEW <= len(weights):
        taken = np.zeros(len(weights), np.bool_)
        for attempt in range(_ROUNDS):
            drawn = spin(weights, largest(weights), 2 * (count - filled) + 8, seed ^ np.uint64(attempt + 1))
            filled = _keep_new(drawn, taken, picks, filled)
            if filled == count:
                return picks
            weights = weights if attempt else weights.copy()
            weights[picks[:filled]] = 0
    picks[filled:] = _race(weights, count - filled, seed)
    return picks


@kernel
def _keep_new(drawn: Indices, taken: Mask, picks: Indices, filled: int) -> int:
    for index in drawn:
        if filled == len(picks):
            break
        picks[filled] = index
        filled += not taken[index]
        taken[index] = True
    return filled


def _race(weights: Floats, count: int, seed: np.uint64) -> Indices:
    """The first `count` to arrive after exponential waits of rate w (Efraimidis and Spirakis, 2006)."""
    index_mask = np.uint64((1 << len(weights).bit_length()) - 1)
    keys = np.empty(len(weights), np.uint64)
    _arrivals(weights, index_mask, seed, keys)
    if count < len(keys):
        keys.partition(count)
    winners = keys[:count]
    winners.sort()
    winners &= index_mask
    return winners.view(np.int64)


@kernel
def _arrivals(weights: Floats, index_mask: np.uint64, seed: np.uint64, keys: Array) -> None:
    """Each wait as an integer with its index in the last bits: sorting is several times faster than argsort.

    The integer is a double whose sign bit serves as a twelfth bit of exponent, so no ratio overflows.
    """
    state = stream(seed, 0)
    for i in range(len(weights)):
        state, uniform = next_uniform(state)
        wait = -math.log(uniform + 2.0**-54) + 2.0**-60
        tiny = weights[i] < 1.0
        key = np.float64(wait / (weights[i] * (2.0**512 if tiny else 2.0**-512))).view(np.uint64)
        key += np.uint64(1024 if tiny else 0) << _MANTISSA
        keys[i] = (key & ~index_mask) | np.uint64(i) if weights[i] > 0 else ~np.uint64(0)
