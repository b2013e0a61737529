"""The arithmetic of the real crossovers: by numpy for long, flat genomes, and gene by gene for others."""

import random
import struct
from collections.abc import Sequence
from typing import Any

import numpy as np

from evoframe.compute.arrays import Floats
from evoframe.deap.chance import HALF_WORDS, half_words
from evoframe.deap.genes import as_array, as_list, check_holds_reals, not_reals, overwrite

_TINY = 5e-324


def long_genes(ind1: Any, ind2: Any, least: int) -> tuple[Floats, Floats] | None:
    """The genes as arrays, if both parents have equally many plain real numbers, and at least `least`."""
    first, second = ind1, ind2
    if not (isinstance(ind1, list) and isinstance(ind2, list)):
        check_holds_reals(ind1)
        check_holds_reals(ind2)
        first, second = as_list(ind1), as_list(ind2)
    if not least <= len(first) == len(second) or not isinstance(first[0], (float, int)):
        return None
    try:
        return as_array(first, "d"), as_array(second, "d")
    except struct.error:
        return None


def gene_bounds(given: Any, each: Sequence[Any], size: int) -> Any:
    """One side's bounds as a number, if they were given as one, or else as an array."""
    return float(given) if isinstance(given, float | int) else as_array(each[:size], "d")


def mix(ind1: Any, ind2: Any, shares: list[float]) -> None:
    """Move each gene by its share of the way to the other parent's. Genes may be arrays themselves."""
    try:
        for gene, share in enumerate(shares):
            one, other = ind1[gene], ind2[gene]
            shift = (other - one) * share
            ind1[gene], ind2[gene] = one + shift, other - shift
    except (TypeError, ValueError):
        raise not_reals(ind1, ind2) from None


def mix_arrays(ind1: Any, ind2: Any, first: Floats, second: Floats, shares: Floats) -> None:
    """`mix` for all genes at once."""
    shifts = (second - first) * shares
    overwrite(ind1, (first + shifts).tolist())
    overwrite(ind2, (second - shifts).tolist())


def cross_within(
    first: list[Any], second: list[Any], power: float, lows: Sequence[Any], ups: Sequence[Any]
) -> None:
    """Bounded simulated binary crossover. Its two sides are written out, since calls are slow."""
    root, toss = 1 / power, random.random
    for gene, coins in enumerate(random.randbytes(min(len(first), len(second)))):
        one, other, low, up = first[gene], second[gene], lows[gene], ups[gene]
        if one < low or one > up or other < low or other > up:
            one, other = first[gene], second[gene] = min(max(one, low), up), min(max(other, low), up)
        if coins < 128 or one == other:
            continue
        middle, reach, uniform = 0.5 * one + 0.5 * other, abs(0.5 * one - 0.5 * other), toss()
        # Twice a quantile of the spread, without the part of its distribution that lies beyond the bound.
        room = middle - low
        twice = uniform * (2.0 - (reach / room) ** power) if room > reach else uniform
        lower = middle - reach * (twice if 0.0 <= twice <= 1.0 else 1.0 / (2.0 - twice)) ** root
        room = up - middle
        twice = uniform * (2.0 - (reach / room) ** power) if room > reach else uniform
        upper = middle + reach * (twice if 0.0 <= twice <= 1.0 else 1.0 / (2.0 - twice)) ** root
        lower, upper = low if lower < low else lower, up if upper > up else upper
        first[gene], second[gene] = (lower, upper) if coins < 192 else (upper, lower)


def cross_arrays_within(first: Floats, second: Floats, power: float, low: Any, up: Any) -> Floats:
    """`cross_within` for all genes at once; one row for each child."""
    genes: Floats = np.minimum(np.maximum((first, second), low), up)
    coins = np.frombuffer(random.randbytes(len(first)), np.uint8)
    crossed = (coins < 128).nonzero()[0]
    low, up = (limit if isinstance(limit, float) else limit[crossed] for limit in (low, up))
    halves = genes.take(crossed, axis=1) / 2
    middle, reach = halves[0] + halves[1], np.abs(halves[0] - halves[1])
    rooms = np.maximum((middle - low, up - middle), reach + _TINY)
    twice = half_words(len(crossed)) / HALF_WORDS * (2 - (reach / rooms) ** power)
    steps = reach * np.where(twice <= 1, twice, 1 / (2 - twice)) ** (1 / power)
    side = coins[crossed] & 1
    genes[side, crossed] = np.maximum(middle - steps[0], low)
    genes[side ^ 1, crossed] = np.minimum(middle + steps[1], up)
    return genes
