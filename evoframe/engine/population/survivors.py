"""Move the survivors of a generation into the next population's arrays."""

import numpy as np

from evoframe.compute.arrays import Array, Floats, Genomes, Indices
from evoframe.compute.kernels import kernel
from evoframe.core.operators import SurvivalPool
from evoframe.engine.state import Population


def in_order(survivors: Indices) -> Indices:
    ordered = survivors.astype(np.int64)
    ordered.sort(kind="stable")  # which is quick on sorted runs
    return ordered


def population_of(survivors: Indices, pool: SurvivalPool) -> Population:
    """`survivors` are in order. They overwrite the parents' genomes, which spares fresh pages."""
    parents, children, _, scores, outcomes = pool
    genomes = parents if parents.flags.writeable else parents.copy()  # one from a worker may not be
    population = Population(genomes, np.empty((len(survivors), outcomes.shape[1])), np.empty(len(survivors)))
    move_survivors(survivors, children, outcomes, scores, *population)
    return population


@kernel
def move_survivors(
    survivors: Indices,
    children: Genomes,
    outcomes: Floats,
    scores: Floats,
    genomes: Genomes,
    new_outcomes: Floats,
    new_scores: Floats,
) -> None:
    size = len(genomes)
    # A parent that survives twice pushes later ones down. Those move first, from the end, or are lost.
    for place in range(size - 1, -1, -1):
        if survivors[place] < place:
            copy_genes(genomes[survivors[place]], genomes[place])
    for place in range(size):
        row = survivors[place]
        if row >= size:
            copy_genes(children[row - size], genomes[place])
        elif row > place:
            copy_genes(genomes[row], genomes[place])
        new_scores[place] = scores[row]
        for column in range(outcomes.shape[1]):
            new_outcomes[place, column] = outcomes[row, column]


@kernel
def copy_genes(source: Array, target: Array) -> None:
    for gene in range(len(target)):
        target[gene] = source[gene]
