"""The life of a deme: when it draws a new population, and what each generation does to its counters."""

from typing import NamedTuple

import numpy as np

from evoframe.compute.arrays import Floats, Genomes, Mask
from evoframe.core.context import Context
from evoframe.core.outcomes import widened
from evoframe.engine.plan import Plan
from evoframe.engine.population.duplicates import breed_unique, inherited
from evoframe.engine.population.generation import breed, initial_population, scored, survive
from evoframe.engine.progress import Progress
from evoframe.engine.recipe import Recipe
from evoframe.engine.state import NO_ROWS, Deme, Origin, Population


class Proposal(NamedTuple):
    """The genomes that one deme puts up for evaluation, with the outcomes that they inherit."""

    genomes: Genomes
    outcomes: Floats
    waiting: Mask


def propose(plan: Plan, recipe: Recipe, deme: Deme, known: Population | None, context: Context) -> Proposal:
    """A new population, or else children. Of the deme, only the memories change."""
    parents = deme.population
    if parents is None or needs_population(recipe, deme):
        return _new_population(plan, recipe, deme, known, context)
    if recipe.schedule:
        before = recipe.during(recipe.heat(deme, deme.restarts, max(0, deme.age - 1)))
        context.parents_are_improved = before.local_search is not None
        recipe = recipe.during(context.heat)
    else:
        context.parents_are_improved = True
    children = (breed_unique if recipe.unique else breed)(recipe, parents, context)
    if plan.rescore:
        contenders = parents.genomes[recipe.survival.contenders(parents.scores)]
        return _unevaluated(plan, np.concatenate([children, contenders]))
    return Proposal(children, *inherited(children, parents, context.lineage))


def settle(
    plan: Plan,
    recipe: Recipe,
    deme: Deme,
    origin: Origin,
    genomes: Genomes,
    outcomes: Floats,
    context: Context,
) -> Population:
    """Make the deme's next population from its evaluated proposal."""
    parents, born = deme.population, len(origin.lineage)
    if parents is None or not born:
        deme.restarts = context.restarts = _restarts_of_next(deme)
        deme.age = context.age = 0
        deme.last_gain = None
        deme.population = Population(genomes, outcomes, scored(recipe, outcomes, context))
        _forget_progress(deme)
        return deme.population
    recipe = recipe.during(context.heat)
    context.lineage, context.notes = origin.lineage, origin.notes
    if plan.rescore:
        fresh = np.full((len(parents.genomes), outcomes.shape[1]), np.nan)  # none survives on old luck
        fresh[recipe.survival.contenders(parents.scores)] = outcomes[born:]
        parents, genomes, outcomes = parents._replace(outcomes=fresh), genomes[:born], outcomes[:born]
    deme.population = survive(recipe, parents, genomes, outcomes, context)
    deme.age += 1
    if not recipe.keeps_the_fit:
        _forget_progress(deme)
    return deme.population


def needs_population(recipe: Recipe, deme: Deme) -> bool:
    return deme.population is None or has_no_value(deme) or _has_stalled(recipe, deme)


def has_no_value(deme: Deme) -> bool:
    """Whether a new population gave only NaN, and no violations to go by."""
    if deme.age or deme.population is None:
        return False
    return bool(np.isnan(deme.population.outcomes[:, 0]).all() and deme.population.scores.max() == -np.inf)


def _has_stalled(recipe: Recipe, deme: Deme) -> bool:
    return recipe.restart is not None and deme.progress.stalled >= recipe.restart.patience


def _restarts_of_next(deme: Deme) -> int:
    return deme.restarts + (deme.population is not None and not has_no_value(deme))


def _new_population(
    plan: Plan, recipe: Recipe, deme: Deme, known: Population | None, context: Context
) -> Proposal:
    """The first member of a portfolio evaluates all the `initial` genomes, which are then `known`.

    A member with weights knows the front's best for them.
    """
    restarts, size = _restarts_of_next(deme), recipe.population
    context.restarts, context.age, context.lineage = restarts, 0, NO_ROWS
    context.effort, context.heat = recipe.effort(restarts), recipe.heat(deme, restarts, 0)
    if recipe.restart:
        size = recipe.restart.population(restarts, size, plan.problem.space)
    if not (recipe.weights and known) and (deme.population is not None or plan.initial is None):
        return _unevaluated(plan, initial_population(recipe, size, None, context))
    if known is None:
        assert plan.initial is not None
        return _unevaluated(
            plan, initial_population(recipe, max(size, len(plan.initial)), plan.initial, context)
        )
    given = known.genomes[:size]
    genomes, outcomes, waiting = _unevaluated(plan, initial_population(recipe, size, given, context))
    outcomes = widened(outcomes, known.outcomes.shape[1])
    outcomes[: len(given)] = known.outcomes[:size]
    waiting[: len(given)] = (genomes[: len(given)] != given).any(axis=1)  # a local search may have moved them
    return Proposal(genomes, outcomes, waiting)


def _unevaluated(plan: Plan, genomes: Genomes) -> Proposal:
    outcomes = np.full((len(genomes), plan.problem.columns), np.nan)
    return Proposal(genomes, outcomes, np.ones(len(genomes), np.bool_))


def _forget_progress(deme: Deme) -> None:
    deme.progress, deme.milestones = Progress(), []
