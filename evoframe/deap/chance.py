"""Randomness from Python's global generator, which DEAP's users seed and checkpoint."""

import itertools
import math
import random
from collections.abc import Iterable

import numpy as np

from evoframe.compute.arrays import Floats, Indices
from evoframe.errors import InputError, short_repr

WORDS, HALF_WORDS = 2.0**63, 2.0**32  # how many different values `words` and `half_words` can give

_MANY = 1000  # from this many numbers on, a numpy generator repays its import and its seeding
_RARE = 0.2  # below this rate, skipping from hit to hit beats a toss for each gene
_BYTE_BELOW = [b"\1" * limit + b"\0" * (256 - limit) for limit in range(257)]


def new_generator() -> "np.random.Generator":
    """A numpy generator for one call."""
    return np.random.Generator(np.random.PCG64(random.getrandbits(64)))


def words(count: int) -> Indices:
    """Random whole numbers of 63 bits."""
    if count < _MANY:
        signed: Indices = np.frombuffer(random.randbytes(8 * count), "<i8")
    else:
        signed = np.random.SFC64(random.getrandbits(64)).random_raw(count).view(np.int64)
    return signed & (2**63 - 1)


def half_words(count: int) -> Floats:
    """Random whole numbers of 32 bits, as doubles. That is fine enough for a gene's step, and quicker."""
    return np.frombuffer(random.randbytes(4 * count), "<u4").astype(np.float64)


def uniforms(count: int) -> Floats:
    """Random numbers from 0 up to, but not including, 1."""
    return (words(count) >> 10) * 2.0**-53


def permutation(size: int) -> Indices:
    """The whole numbers below `size`, in random order."""
    return words(size).argsort() if size < _MANY else new_generator().permutation(size)


def two_below(bound: int) -> tuple[int, int]:
    """Two different whole numbers below `bound`, the smaller first; `randrange` is several times slower."""
    one, other = int(random.random() * bound), int(random.random() * (bound - 1))
    return (one, other + 1) if other >= one else (other, one)


def chosen_genes(size: int, indpb: float) -> Iterable[int]:
    """Each position below `size` with probability `indpb`: all from 1 up, and none from 0 down."""
    try:
        if not 0 < indpb < 1:
            return range(size if indpb >= 1 else 0)
    except (TypeError, ValueError):
        raise InputError(f"indpb must be a number, got {short_repr(indpb)}") from None
    rate = indpb if type(indpb) is float else float(np.asarray(indpb).item())
    toss = random.random
    if rate >= _RARE and rate * 256 % 1 == 0:  # such as one half: a random byte decides exactly
        return itertools.compress(range(size), random.randbytes(size).translate(_BYTE_BELOW[int(rate * 256)]))
    if rate >= _RARE:
        return [position for position in range(size) if toss() < rate]
    positions, position, log_miss = [], 0, math.log1p(-rate)
    while (gap := math.log(1.0 - toss()) / log_miss) < size - position:
        position += int(gap) + 1
        positions.append(position - 1)
    return positions
