"""Crossovers of permutations, in place. The items may be any distinct, hashable labels."""

import contextlib
import struct
from typing import Any

import numpy as np

from evoframe.compute.arrays import Indices
from evoframe.compute.kernels import kernel
from evoframe.deap.chance import two_below
from evoframe.deap.genes import Individual, as_list, overwrite, side_by_side
from evoframe.errors import InputError, short_repr


def cxOrdered(ind1: Individual, ind2: Individual) -> tuple[Individual, Individual]:
    """Order crossover (Davis, 1985).

    Each gets a stretch of the other, followed by its own remaining items in their order from there on.
    """
    start, last = two_below(len(ind1)) if len(ind1) > 1 else (0, -1)
    _cross(ind1, ind2, start, last + 1, matched=False)
    return ind1, ind2


def cxPartialyMatched(ind1: Individual, ind2: Individual) -> tuple[Individual, Individual]:
    """Partially matched crossover (Goldberg and Lingle, 1985).

    Each gets a stretch of the other; an item that would then come twice gives way to the one it displaced.
    """
    start, stop = two_below(len(ind1) + 1) if len(ind1) > 1 else (0, 0)
    _cross(ind1, ind2, start, stop, matched=True)
    return ind1, ind2


def _cross(ind1: Any, ind2: Any, start: int, stop: int, matched: bool) -> None:
    first, second = as_list(ind1), as_list(ind2)
    genes = _crossed(first, second, start, stop, matched) if first and type(first[0]) is int else None
    if genes is None:  # the items are not 0, 1, 2 and so on, so number them
        with contextlib.suppress(TypeError, KeyError):
            numbers = {label: number for number, label in enumerate(first)}
            parents = [numbers[label] for label in first], [numbers[label] for label in second]
            genes = _crossed(*parents, start, stop, matched)
        if genes is None:
            found = f"{short_repr(first)} and {short_repr(second)}"
            raise InputError(f"both parents must order the same distinct, hashable items, got {found}")
        genes = [first[number] for number in genes]
    overwrite(ind1, genes[: len(first)])
    overwrite(ind2, genes[len(first) :])


def _crossed(first: list[Any], second: list[Any], start: int, stop: int, matched: bool) -> list[Any] | None:
    """The genes of both children; None unless both parents order the numbers from 0 up."""
    if len(first) != len(second):
        return None
    try:
        both = side_by_side(first, second, "q")
    except struct.error:
        return None
    return both.tolist() if _recombine(both, start, stop, matched) else None


@kernel
def _recombine(both: Indices, start: int, stop: int, matched: bool) -> bool:
    size = len(both) // 2
    parents, children = both.copy().reshape(2, size), both.reshape(2, size)
    places = np.full((2, size), -1)
    for side in range(2):
        for place in range(size):
            item = parents[side, place]
            if not 0 <= item < size or places[side, item] >= 0:
                return False
            places[side, item] = place
    for side in range(2):
        own, donor, donated, child = parents[side], parents[1 - side], places[1 - side], children[side]
        filled = stop
        for place in range(stop, stop + size):
            item = own[place if place < size else place - size]
            if matched and place >= start + size:
                break
            while matched and start <= donated[item] < stop:
                item = own[donated[item]]
            if not start <= donated[item] < stop:
                child[filled if filled < size else filled - size] = item
                filled += 1
        for place in range(start, stop):
            child[place] = donor[place]
    return True
