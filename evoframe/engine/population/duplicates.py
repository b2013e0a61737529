"""Children that repeat a genome: breed others in their place, or spare them the evaluation."""

import numpy as np

from evoframe.compute.arrays import Floats, Genomes, Indices, Mask
from evoframe.compute.kernels import kernel
from evoframe.core.context import Context
from evoframe.engine.population.generation import breed
from evoframe.engine.recipe import Recipe
from evoframe.engine.state import Population
from evoframe.genomes.fingerprints import fingerprints

_TRIES_FOR_UNIQUE = 10  # a small space may have no new genome left


def breed_unique(recipe: Recipe, parents: Population, context: Context) -> Genomes:
    """As `breed`, and again for the children that are already present."""
    children = breed(recipe, parents, context)
    lineage, notes = context.lineage, context.notes
    for _ in range(_TRIES_FOR_UNIQUE):
        repeats = np.flatnonzero(_repeated(children, parents.genomes))
        if not len(repeats):
            break
        context.notes = {}
        others = breed(recipe, parents, context)
        new = np.flatnonzero(~_repeated(others, parents.genomes, children))[: len(repeats)]
        places = repeats[: len(new)]
        children[places], lineage[places] = others[new], context.lineage[new]
        for key in notes.keys() & context.notes.keys():
            notes[key] = np.array(notes[key])  # which may have been a view of the memory
            notes[key][places] = np.asarray(context.notes[key])[new]
    context.lineage, context.notes = lineage, notes
    return children


def _repeated(genomes: Genomes, *others: Genomes) -> Mask:
    """Which genomes stand in `others`, or earlier among themselves."""
    prints = np.concatenate([fingerprints(batch) for batch in (*others, genomes)])
    repeated = np.ones(len(prints), np.bool_)
    repeated[np.unique(prints, return_index=True)[1]] = False
    return repeated[len(prints) - len(genomes) :]


def inherited(children: Genomes, parents: Population, lineage: Indices) -> tuple[Floats, Mask]:
    """The outcome of each child's first parent, and whether the child differs and so needs its own."""
    differs = np.empty(len(lineage), np.bool_)
    mark_changed(children, parents.genomes, lineage, differs)
    return parents.outcomes.take(lineage, 0), differs


@kernel
def mark_changed(children: Genomes, parents: Genomes, lineage: Indices, differs: Mask) -> None:
    for row in range(len(lineage)):
        difference = False
        # A stretch without an exit vectorises; leaving between stretches spares long genomes.
        for start in range(0, children.shape[1], 256):
            child, parent = children[row, start : start + 256], parents[lineage[row], start : start + 256]
            for gene in range(len(child)):
                difference |= child[gene] != parent[gene]
            if difference:
                break
        differs[row] = difference
