"""A generation of one population: select, cross, mutate, improve, repair; then survive and learn.

Between `breed` and `survive`, the loop has the children evaluated.
"""

import numpy as np

from evoframe.compute.arrays import Floats, Genomes
from evoframe.core.context import Context
from evoframe.core.operators import SurvivalPool
from evoframe.core.outcomes import stacked, weighted
from evoframe.core.ranking import score
from evoframe.engine.population.survivors import in_order, population_of
from evoframe.engine.recipe import Recipe
from evoframe.engine.state import Population


def initial_population(recipe: Recipe, size: int, given: Genomes | None, context: Context) -> Genomes:
    """The `given` genomes, and random ones for the rest."""
    genomes = context.problem.space.sample(size, context.rng)
    for operator in recipe.operators:
        operator.begin(genomes, context.for_role(operator.role))
    if given is not None:
        genomes[: len(given)] = given
    _improve_and_repair(recipe.during(context.heat), genomes, context)
    return genomes


def breed(recipe: Recipe, parents: Population, context: Context) -> Genomes:
    """The children. `context.lineage` then holds the first parent of each."""
    count = recipe.survival.offspring_count(len(parents.genomes))
    pool = context.lineage = recipe.selection.select(
        _usable(parents.scores), count, context.for_role("selection")
    )
    if recipe.crossover:
        children = recipe.crossover.cross(parents.genomes, pool, context.for_role("crossover"))
    else:
        children = parents.genomes.take(pool, axis=0)
    if recipe.mutation:
        recipe.mutation.mutate(children, context.for_role("mutation"))
    _improve_and_repair(recipe, children, context)
    return children


def survive(
    recipe: Recipe, parents: Population, children: Genomes, outcomes: Floats, context: Context
) -> Population:
    """The next population, from which the operators learn."""
    outcomes = stacked((parents.outcomes, outcomes))
    scores = scored(recipe, outcomes, context)
    pool = SurvivalPool(
        parents.genomes, children, context.lineage, scores, weighted(outcomes, context.weights)
    )
    survivors = in_order(recipe.survival.survive(pool, context.for_role("survival")))
    for operator in recipe.learners:
        operator.learn(pool, survivors, context.for_role(operator.role))
    return population_of(survivors, pool if context.weights is None else pool._replace(outcomes=outcomes))


def scored(recipe: Recipe, outcomes: Floats, context: Context) -> Floats:
    outcomes = weighted(outcomes, context.weights)
    if recipe.constraint_handling and outcomes.shape[1] > context.problem.objectives:
        return recipe.constraint_handling.score(outcomes, context.for_role("constraint_handling"))
    return score(outcomes, context.problem)


def _improve_and_repair(recipe: Recipe, genomes: Genomes, context: Context) -> None:
    if recipe.local_search:
        recipe.local_search.improve(genomes, context.for_role("local_search"))
    context.problem.repair(genomes, context.threads)


def _usable(scores: Floats) -> Floats:
    """A population with no usable value yet is all equal, and may still breed its way out."""
    return scores if scores[0] > -np.inf or scores.max() > -np.inf else np.zeros_like(scores)
