"""Mutations of bits, whole numbers and orderings, in place. They skip from one struck gene to the next."""

import random
from typing import Any

from evoframe.deap.chance import struck, two_below
from evoframe.deap.genes import Individual, PerGene, bounds
from evoframe.errors import InputError, short_repr


def mutFlipBit(individual: Individual, indpb: float) -> tuple[Individual]:
    """Flip each bit with probability `indpb`. A gene keeps its type."""
    for gene in struck(len(individual), indpb):
        bit = individual[gene]
        if bit not in (0, 1):
            raise InputError(f"gene {gene} must be 0 or 1, got {short_repr(bit)}")
        individual[gene] = type(bit)(not bit)
    return (individual,)


def mutUniformInt(individual: Individual, low: PerGene, up: PerGene, indpb: float) -> tuple[Individual]:
    """With probability `indpb`, give a gene a whole number from `low` to `up`, both included."""
    lows, ups = bounds(low, up, len(individual))
    for gene in struck(len(individual), indpb):
        if lows[gene] % 1 or ups[gene] % 1:
            raise InputError(f"the bounds of gene {gene} must be whole, got {lows[gene]} and {ups[gene]}")
        individual[gene] = random.randrange(int(lows[gene]), int(ups[gene]) + 1)
    return (individual,)


def mutShuffleIndexes(individual: Individual, indpb: float) -> tuple[Individual]:
    """With probability `indpb`, swap a gene with another at random."""
    size = len(individual)
    genes: Any = individual
    has_rows = getattr(individual, "ndim", 1) > 1  # whose items are views
    for gene in struck(size if size > 1 else 0, indpb):
        other = int(random.random() * (size - 1))
        other += other >= gene
        genes[gene], genes[other] = genes[other], genes[gene].copy() if has_rows else genes[gene]
    return (individual,)


def mutInversion(individual: Individual) -> tuple[Individual]:
    """Reverse a random stretch of two genes or more. Unlike DEAP's, the stretch can include the last gene."""
    if len(individual) > 1:
        start, last = two_below(len(individual))
        individual[start : last + 1] = individual[start : last + 1][::-1]  # numpy minds the overlap
    return (individual,)
