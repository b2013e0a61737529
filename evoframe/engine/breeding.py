"""Make the genomes of the next generation."""

from dataclasses import replace

import numpy as np

from evoframe.compute.arrays import Array, Genomes, Indices, Mask
from evoframe.compute.kernels import kernel
from evoframe.core.operators import Context
from evoframe.engine.plan import Plan
from evoframe.engine.state import Population
from evoframe.operators.fingerprints import fingerprints

_TRIES_FOR_UNIQUE = 10  # a small space may have no new genome left


def initial_population(plan: Plan, size: int, given: Genomes | None, context: Context) -> Genomes:
    """A new population: the `given` genomes, and random ones for the rest."""
    genomes = plan.problem.space.sample(size, context.rng)
    if given is not None:
        genomes[: len(given)] = given
    if plan.local_search and not (context.heat and context.heat.warming_up):
        plan.local_search.improve(genomes, context)
    plan.problem.repair(genomes, context.threads)
    return genomes


def breed(plan: Plan, parents: Population, context: Context) -> tuple[Genomes, Indices]:
    """The children, and the first parent of each."""
    if context.heat and context.heat.warming_up:
        return _warm_up(plan, parents, context)
    children, lineage = _reproduce(plan, parents, context)
    for _ in range(_TRIES_FOR_UNIQUE if plan.unique else 0):
        repeats = np.flatnonzero(_repeated(children, parents.genomes))
        if not len(repeats):
            break
        others, their_lineage = _reproduce(plan, parents, context)
        new = np.flatnonzero(~_repeated(others, parents.genomes, children))[: len(repeats)]
        children[repeats[: len(new)]], lineage[repeats[: len(new)]] = others[new], their_lineage[new]
    return children, lineage


def _reproduce(plan: Plan, parents: Population, context: Context) -> tuple[Genomes, Indices]:
    pool = _select(plan, parents, plan.survival.offspring_count(len(parents.genomes)), context)
    children = (
        plan.crossover.cross(parents.genomes, pool, context) if plan.crossover else parents.genomes[pool]
    )
    if plan.mutation:
        plan.mutation.mutate(children, context)
    if plan.local_search:
        plan.local_search.improve(children, replace(context, origins=(parents.genomes, pool)))
    plan.problem.repair(children, context.threads)
    return children, pool


def _warm_up(plan: Plan, parents: Population, context: Context) -> tuple[Genomes, Indices]:
    pool = _select(plan, parents, len(parents.genomes), context)
    children = parents.genomes[pool]
    if plan.mutation:
        plan.mutation.mutate(children, context)
    if plan.local_search and context.heat and context.heat.temperature == 0:
        plan.local_search.improve(children, context)
    plan.problem.repair(children, context.threads)
    return children, pool


def _select(plan: Plan, parents: Population, count: int, context: Context) -> Indices:
    # A population with no usable value yet is all equal, and may still breed its way out.
    usable = parents.scores[0] > -np.inf or parents.scores.max() > -np.inf
    return plan.selection.select(parents.scores if usable else np.zeros_like(parents.scores), count, context)


def _repeated(genomes: Genomes, *others: Genomes) -> Mask:
    """Which genomes stand in `others`, or earlier among themselves."""
    prints = np.concatenate([fingerprints(batch) for batch in (*others, genomes)])
    repeated = np.ones(len(prints), np.bool_)
    repeated[np.unique(prints, return_index=True)[1]] = False
    return repeated[len(prints) - len(genomes) :]


def changed(children: Genomes, parents: Genomes, lineage: Indices) -> Mask:
    """Which children differ from their first parent."""
    differs = np.empty(len(lineage), np.bool_)
    _mark_changed(children.view(np.uint8), parents.view(np.uint8), lineage, differs)
    return differs


@kernel
def _mark_changed(children: Array, parents: Array, lineage: Indices, differs: Mask) -> None:
    for row in range(len(lineage)):
        difference = np.uint8(0)
        # A stretch without an exit vectorises; leaving between stretches spares long genomes.
        for start in range(0, children.shape[1], 256):
            child, parent = children[row, start : start + 256], parents[lineage[row], start : start + 256]
            for byte in range(len(child)):
                difference = np.uint8(difference | (child[byte] ^ parent[byte]))
            if difference:
                break
        differs[row] = difference != 0
