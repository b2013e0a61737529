"""Crossovers that move genes between two individuals, in place."""

import random
from typing import Any

import numpy as np

from evoframe.deap.chance import chosen_genes, two_below
from evoframe.deap.genes import Individual


def cxOnePoint(ind1: Individual, ind2: Individual) -> tuple[Individual, Individual]:
    """Exchange everything after a random cut.

    Args:
        ind1: One parent, which becomes a child.
        ind2: The other parent, which becomes the other child.

    Example:
        >>> cxOnePoint([0, 0], [1, 1])
        ([0, 1], [1, 0])
    """
    if (size := min(len(ind1), len(ind2))) > 1:
        cut = 1 + int(random.random() * (size - 1))
        _exchange(ind1, ind2, slice(cut, None))
    return ind1, ind2


def cxTwoPoint(ind1: Individual, ind2: Individual) -> tuple[Individual, Individual]:
    """Exchange the genes between two random cuts.

    Args:
        ind1: One parent, which becomes a child.
        ind2: The other parent, which becomes the other child.

    Example:
        >>> first, second = cxTwoPoint([0] * 6, [1] * 6)
        >>> sum(first) + sum(second)
        6
    """
    if (size := min(len(ind1), len(ind2))) > 1:
        before, last = two_below(size)
        _exchange(ind1, ind2, slice(before + 1, last + 1))
    return ind1, ind2


def cxUniform(ind1: Individual, ind2: Individual, indpb: float) -> tuple[Individual, Individual]:
    """Exchange each gene with probability `indpb`.

    Args:
        ind1: One parent, which becomes a child.
        ind2: The other parent, which becomes the other child.
        indpb: The probability for each gene.

    Example:
        >>> cxUniform([0, 0], [1, 1], indpb=1)
        ([1, 1], [0, 0])
    """
    positions = chosen_genes(min(len(ind1), len(ind2)), indpb)
    if isinstance(ind1, np.ndarray) and isinstance(ind2, np.ndarray):
        genes = np.fromiter(positions, np.intp)
        ind1[genes], ind2[genes] = ind2[genes], ind1[genes]
    else:
        for gene in positions:
            ind1[gene], ind2[gene] = ind2[gene], ind1[gene]
    return ind1, ind2


def _exchange(ind1: Any, ind2: Any, genes: slice) -> None:
    # A slice of an ndarray is only a view, which the first write would change.
    kept = ind1[genes].copy() if isinstance(ind1, np.ndarray) else ind1[genes]
    ind1[genes], ind2[genes] = ind2[genes], kept
