"""Randomness from Python's global generator, which DEAP's users seed and checkpoint."""

import itertools
import math
import random
from collections.abc import Iterable

import numpy as np

from evoframe.errors import InputError, short_repr

_RARE = 0.2  # below this rate, skipping from hit to hit beats a toss for each gene
_BYTE_BELOW = [b"\1" * limit + b"\0" * (256 - limit) for limit in range(257)]


def new_seed() -> np.uint64:
    """The seed for one kernel call."""
    return np.uint64(random.getrandbits(64))


def new_generator() -> np.random.Generator:
    """The generator for one call of an engine's operator."""
    return np.random.Generator(np.random.PCG64(random.getrandbits(64)))


def two_below(bound: int) -> tuple[int, int]:
    """Two different whole numbers below `bound`, the smaller first; `randrange` is several times slower."""
    one, other = int(random.random() * bound), int(random.random() * (bound - 1))
    return (one, other + 1) if other >= one else (other, one)


def struck(size: int, indpb: float) -> Iterable[int]:
    """The positions below `size` that are hit, each with probability `indpb`."""
    try:
        if not 0 <= indpb <= 1:
            raise ValueError
    except (TypeError, ValueError):
        raise InputError(f"indpb must be between 0 and 1, got {short_repr(indpb)}") from None
    toss = random.random
    if indpb >= _RARE and indpb * 256 % 1 == 0:  # such as one half: a random byte decides exactly
        return itertools.compress(
            range(size), random.randbytes(size).translate(_BYTE_BELOW[int(indpb * 256)])
        )
    if indpb >= _RARE:
        return [position for position in range(size) if toss() < indpb]
    positions, position, log_miss = [], 0, math.log1p(-indpb)
    while indpb and (gap := math.log(1.0 - toss()) / log_miss) < size - position:
        position += int(gap) + 1
        positions.append(position - 1)
    return positions
