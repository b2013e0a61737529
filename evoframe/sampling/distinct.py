"""Sampling without replacement, in draw order."""

from collections.abc import Callable

import numpy as np

from evoframe.compute.arrays import Array, Floats, Indices, Mask
from evoframe.compute.kernels import kernel
from evoframe.compute.streams import next_uniform, stream
from evoframe.sampling.arguments import largest

_ROUNDS = 2
_STRIDE = 127  # of the sample that estimates the last winning wait
_FEW = 32  # redrawing pays for up to one weight in this many
_MANTISSA = np.uint64(52)
_BITS_OF_ROOT_HALF = np.sqrt(0.5).view(np.int64)
_LOG_2 = 0.6931471805599453


def draw_distinct(
    weights: Floats,
    count: int,
    seed: np.uint64,
    draw_indices: Callable[[Floats, float, int, np.uint64], Indices],
) -> Indices:
    """`count` different indices, which the positive weights must be able to supply.

    A few are drawn as the paper suggests, by `draw_indices` with the chosen weights set to zero. Many, or
    those that much larger weights keep from being drawn, come from sorting random waiting times.
    """
    picks = np.empty(count, np.int64)
    filled = 0
    if count * _FEW <= len(weights):
        taken = np.zeros(len(weights), np.bool_)
        for attempt in range(_ROUNDS):
            drawn = draw_indices(
                weights, largest(weights), 2 * (count - filled) + 8, seed ^ np.uint64(attempt + 1)
            )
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
    winners = _smallest(keys, count)
    winners.sort()
    return (winners[:count] & index_mask).view(np.int64)


def _smallest(keys: Array, count: int) -> Array:
    """The `count` smallest keys and some more. A limit judged from a sample spares a partition of all."""
    sample = keys[::_STRIDE]
    place = int(count / _STRIDE + 4 * (count / _STRIDE + 1) ** 0.5)
    if place >= len(sample):
        return keys
    below = keys.compress(keys <= np.partition(sample, place)[place])
    return below if len(below) >= count else keys


@kernel
def minus_log(uniform: float) -> float:
    """-log(uniform) by plain arithmetic, which vectorises and rounds alike on every processor."""
    # uniform = near_one * 2**power, with near_one between √½ and √2.
    bits = np.float64(uniform).view(np.int64)
    power = (bits - _BITS_OF_ROOT_HALF) >> 52
    near_one = np.int64(bits - (power << 52)).view(np.float64)
    ratio = (near_one - 1) / (near_one + 1)
    series = 0.0
    for odd in range(19, 0, -2):  # log(near_one) = 2 * (ratio + ratio**3 / 3 + ratio**5 / 5 + ...)
        series = series * (ratio * ratio) + 2 / odd
    return -(np.int32(power) * _LOG_2 + ratio * series)


@kernel
def _arrivals(weights: Floats, index_mask: np.uint64, seed: np.uint64, keys: Array) -> None:
    """Each wait with its index in the last bits, as a sort beats an argsort by far.

    A key is a double whose sign bit serves as a twelfth bit of exponent, so no ratio overflows.
    """
    state = stream(seed, 0)
    for i in range(len(weights)):
        state, uniform = next_uniform(state)
        wait = minus_log(max(uniform, 2.0**-54))
        tiny = weights[i] < 1.0
        key = np.float64(wait / (weights[i] * (2.0**512 if tiny else 2.0**-512))).view(np.uint64)
        key += np.uint64(1024 if tiny else 0) << _MANTISSA
        keys[i] = (key & ~index_mask) | np.uint64(i) if weights[i] > 0 else ~np.uint64(0)
