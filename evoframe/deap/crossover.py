"""Crossovers that move genes between two individuals, in place."""

import random
from typing import Any

import numpy as np

from evoframe.deap.chance import struck, two_below
from evoframe.deap.genes import Individual, as_list, copy_of, overwrite
from evoframe.ground.errors import InputError, shown


def cxOnePoint(ind1: Individual, ind2: Individual) -> tuple[Individual, Individual]:
    """Exchange everything after a random cut."""
    if (size := min(len(ind1), len(ind2))) > 1:
        cut = 1 + int(random.random() * (size - 1))
        ind1[cut:], ind2[cut:] = ind2[cut:], copy_of(ind1, cut)
    return ind1, ind2


def cxTwoPoint(ind1: Individual, ind2: Individual) -> tuple[Individual, Individual]:
    """Exchange the genes between two random cuts."""
    if (size := min(len(ind1), len(ind2))) > 1:
        before, last = two_below(size)
        start, stop = before + 1, last + 1
        ind1[start:stop], ind2[start:stop] = ind2[start:stop], copy_of(ind1, start, stop)
    return ind1, ind2


def cxUniform(ind1: Individual, ind2: Individual, indpb: float) -> tuple[Individual, Individual]:
    """Exchange each gene with probability `indpb`."""
    positions = struck(min(len(ind1), len(ind2)), indpb)
    if isinstance(ind1, np.ndarray) and isinstance(ind2, np.ndarray):
        genes = np.fromiter(positions, np.intp)
        ind1[genes], ind2[genes] = ind2[genes], ind1[genes]
    else:
        for gene in positions:
            ind1[gene], ind2[gene] = ind2[gene], ind1[gene]
    return ind1, ind2


def cxOrdered(ind1: Individual, ind2: Individual) -> tuple[Individual, Individual]:
    """Order crossover (Davis, 1985), for permutations of any distinct, hashable labels.

    Each gets a stretch of the other, followed by its own remaining items in their order from there on.
    """
    first, second = _permutations(ind1, ind2)
    if len(first) > 1:
        start, last = two_below(len(first))
        for child, own, donor in ((ind1, first, second), (ind2, second, first)):
            stretch = donor[start : last + 1]
            taken = set(stretch)
            rest = [item for item in own[last + 1 :] + own[: last + 1] if item not in taken]
            behind = len(own) - last - 1
            overwrite(child, rest[behind:] + stretch + rest[:behind])
    return ind1, ind2


def cxPartialyMatched(ind1: Individual, ind2: Individual) -> tuple[Individual, Individual]:
    """Partially matched crossover (Goldberg and Lingle, 1985), for any distinct, hashable labels.

    Each gets a stretch of the other; an item that would then come twice gives way to the one it displaced.
    """
    first, second = _permutations(ind1, ind2)
    if len(first) > 1:
        start, stop = two_below(len(first) + 1)
        for child, own, donor in ((ind1, first, second), (ind2, second, first)):
            displaced = dict(zip(donor[start:stop], own[start:stop], strict=True))
            rest = []
            for item in own[:start] + own[stop:]:
                while item in displaced:
                    item = displaced[item]
                rest.append(item)
            overwrite(child, rest[:start] + donor[start:stop] + rest[start:])
    return ind1, ind2


def _permutations(ind1: Any, ind2: Any) -> tuple[list[Any], list[Any]]:
    first, second = as_list(ind1), as_list(ind2)
    try:
        items = set(first)
        if len(items) == len(first) == len(second) and items == set(second):
            return first, second
    except TypeError:  # items that cannot be hashed
        pass
    raise InputError(
        f"both parents must order the same distinct, hashable items, got {shown(first)} and {shown(second)}"
    )
