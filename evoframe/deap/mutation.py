"""Mutations of bits, whole numbers and orderings, in place. They skip from one chosen gene to the next."""

import random
from typing import Any

from evoframe.deap.chance import chosen_genes, two_below
from evoframe.deap.genes import Individual, PerGene, bounds, warn_of
from evoframe.errors import InputError, short_repr


def mutFlipBit(individual: Individual, indpb: float) -> tuple[Individual]:
    """Flip each bit with probability `indpb`. A gene keeps its type.

    Args:
        individual: The genes, which are changed in place.
        indpb: The probability for each gene.

    Example:
        >>> mutFlipBit([0, 1, True], indpb=1)
        ([1, 0, False],)
    """
    for gene in chosen_genes(len(individual), indpb):
        bit = individual[gene]
        try:
            individual[gene] = type(bit)(not bit)
        except (TypeError, ValueError):
            raise InputError(f"gene {gene} must be 0 or 1, got {short_repr(bit)}") from None
        if bit not in (0, 1):
            warn_of("mutFlipBit met a gene that is neither 0 nor 1, and treats it as a bit, as DEAP does")
    return (individual,)


def mutUniformInt(individual: Individual, low: PerGene, up: PerGene, indpb: float) -> tuple[Individual]:
    """With probability `indpb`, give a gene a random whole number within its bounds.

    Args:
        individual: The genes, which are changed in place.
        low: The least value, for all genes or for each.
        up: The greatest value, for all genes or for each.
        indpb: The probability for each gene.

    Example:
        >>> (mutant,) = mutUniformInt([0, 0, 0], low=5, up=9, indpb=1)
        >>> all(5 <= gene <= 9 for gene in mutant)
        True
    """
    lows, ups = bounds(low, up, len(individual))
    for gene in chosen_genes(len(individual), indpb):
        if lows[gene] % 1 or ups[gene] % 1:
            raise InputError(f"the bounds of gene {gene} must be whole, got {lows[gene]} and {ups[gene]}")
        individual[gene] = random.randrange(int(lows[gene]), int(ups[gene]) + 1)
    return (individual,)


def mutShuffleIndexes(individual: Individual, indpb: float) -> tuple[Individual]:
    """With probability `indpb`, swap a gene with another at random.

    Args:
        individual: The genes, which are changed in place.
        indpb: The probability for each gene.

    Example:
        >>> (mutant,) = mutShuffleIndexes([0, 1, 2, 3], indpb=0.5)
        >>> sorted(mutant)
        [0, 1, 2, 3]
    """
    size = len(individual)
    genes: Any = individual
    has_rows = getattr(individual, "ndim", 1) > 1  # whose items are views
    for gene in chosen_genes(size if size > 1 else 0, indpb):
        other = int(random.random() * (size - 1))
        other += other >= gene
        genes[gene], genes[other] = genes[other], genes[gene].copy() if has_rows else genes[gene]
    return (individual,)


def mutInversion(individual: Individual) -> tuple[Individual]:
    """Reverse a random stretch of two genes or more. Unlike DEAP's, the stretch can include the last gene.

    Args:
        individual: The genes, which are changed in place.

    Example:
        >>> mutInversion(["a", "b"])
        (['b', 'a'],)
    """
    if len(individual) > 1:
        start, last = two_below(len(individual))
        individual[start : last + 1] = individual[start : last + 1][::-1]  # numpy minds the overlap
    return (individual,)
