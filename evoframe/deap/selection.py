"""The wheels, and the selectors that only compare whole fitnesses or ignore them.

The wheels work on `wvalues`, so minimising and negative values come out right. They never pick a NaN.
"""

import random
from collections.abc import Sequence

import numpy as np

from evoframe.deap import draws
from evoframe.deap.arguments import as_sequence, checked_options, members_and_count, whole_number
from evoframe.deap.genes import Individual
from evoframe.deap.scores import (
    comparable_members,
    first_objectives,
    fitnesses_of,
    nan_positions,
    picked,
    ranks,
    sort_keys,
)
from evoframe.errors import InputError, short_repr
from evoframe.operators.selection.scaling import (
    Curve,
    Scaling,
    boltzmann,
    by_rank,
    rank_ladder,
    scaled,
    tournament_ladder,
)

_MOST_PLAYED = 16  # for more entrants it is quicker to work out each rank's chance to win


def selRoulette(
    individuals: Sequence[Individual],
    k: int,
    fit_attr: str = "fitness",
    *,
    scaling: Scaling = "proportional",
    pressure: float | None = None,
    cutoff: float | None = None,
    replace: bool = True,
) -> list[Individual]:
    """Roulette selection by stochastic acceptance, on the first objective.

    Args:
        individuals: The population to pick from.
        k: How many picks to return.
        fit_attr: The attribute that holds the fitness; it may be a dotted path.
        scaling: How values become weights: `proportional`, `sigma`, `window`, `linear` or `power`.
        pressure: How much `sigma`, `linear` and `power` favour good values; 2 by default.
        cutoff: Weights above this count as this.
        replace: If false, as `migRing` needs, nobody is picked again until everyone has been picked.

    Example:
        >>> from types import SimpleNamespace
        >>> from deap.base import Fitness
        >>> class Cost(Fitness): weights = (-1.0,)
        >>> population = [SimpleNamespace(fitness=Cost([cost])) for cost in (1, 9)]
        >>> selRoulette(population, 1, scaling="window")[0].fitness.values
        (1.0,)
    """
    scaling, pressure, cutoff, replace = checked_options(
        "Roulette", scaling=scaling, pressure=pressure, cutoff=cutoff, replace=replace
    )
    members, count = members_and_count(individuals, k)
    if not count:
        return []
    scores = first_objectives(members, fit_attr)
    weights = scaled(scores, scaling, pressure)
    if cutoff is not None:
        weights = np.minimum(weights, cutoff)
    if replace:
        return picked(members, draws.by_acceptance(weights, count))
    return picked(members, draws.without_replacement(weights, scores, count))


def selStochasticUniversalSampling(
    individuals: Sequence[Individual],
    k: int,
    fit_attr: str = "fitness",
    *,
    scaling: Scaling = "proportional",
    pressure: float | None = None,
) -> list[Individual]:
    """Everyone gets their expected count on the first objective, rounded up or down.

    Args:
        individuals: The population to pick from.
        k: How many picks to return.
        fit_attr: The attribute that holds the fitness; it may be a dotted path.
        scaling: How values become weights, as for `selRoulette`.
        pressure: How much the scaling favours good values, as for `selRoulette`.

    Example:
        >>> from types import SimpleNamespace
        >>> from deap.base import Fitness
        >>> class Cost(Fitness): weights = (-1.0,)
        >>> population = [SimpleNamespace(fitness=Cost([cost])) for cost in (1, 2)]
        >>> sorted(each.fitness.values for each in selStochasticUniversalSampling(population, 3))
        [(1.0,), (1.0,), (2.0,)]
    """
    scaling, pressure = checked_options("StochasticUniversal", scaling=scaling, pressure=pressure)
    members, count = members_and_count(individuals, k)
    if not count:
        return []
    weights = scaled(first_objectives(members, fit_attr), scaling, pressure)
    return picked(members, draws.evenly_spaced(weights, count))


def selBoltzmann(
    individuals: Sequence[Individual], k: int, temperature: float | None = None, fit_attr: str = "fitness"
) -> list[Individual]:
    """The wheel on exp(first weighted objective / temperature).

    Args:
        individuals: The population to pick from.
        k: How many picks to return.
        temperature: Lower is greedier. By default, the standard deviation of that objective.
        fit_attr: The attribute that holds the fitness; it may be a dotted path.

    Example:
        >>> from types import SimpleNamespace
        >>> from deap.base import Fitness
        >>> class Cost(Fitness): weights = (-1.0,)
        >>> population = [SimpleNamespace(fitness=Cost([cost])) for cost in (1, 9)]
        >>> selBoltzmann(population, 1, temperature=0.01)[0].fitness.values
        (1.0,)
    """
    (temperature,) = checked_options("Boltzmann", temperature=temperature)
    members, count = members_and_count(individuals, k)
    if not count:
        return []
    weights = boltzmann(first_objectives(members, fit_attr), 1, temperature and 1 / temperature)
    return picked(members, draws.by_acceptance(weights, count))


def selRank(
    individuals: Sequence[Individual],
    k: int,
    pressure: float = 1.8,
    fit_attr: str = "fitness",
    *,
    curve: Curve = "linear",
) -> list[Individual]:
    """The wheel on the ranks of whole fitnesses. Ties share their weight.

    Args:
        individuals: The population to pick from.
        k: How many picks to return.
        pressure: The weight of the best over the mean weight; at most 2 on a linear curve.
        fit_attr: The attribute that holds the fitness; it may be a dotted path.
        curve: How the weight falls from the best to the worst: `linear` or `exponential`.

    Example:
        >>> from types import SimpleNamespace
        >>> from deap.base import Fitness
        >>> class Cost(Fitness): weights = (-1.0,)
        >>> population = [SimpleNamespace(fitness=Cost([cost])) for cost in (1, 9)]
        >>> selRank(population, 1, pressure=2)[0].fitness.values
        (1.0,)
    """
    pressure, curve = checked_options("Rank", pressure=pressure, curve=curve)
    members, count = members_and_count(individuals, k)
    if not count:
        return []
    members, keys = comparable_members(members, fit_attr)
    weights = by_rank(ranks(keys), lambda size: rank_ladder(size, curve, pressure))
    return picked(members, draws.by_acceptance(weights, count))


def selTournament(
    individuals: Sequence[Individual],
    k: int,
    tournsize: int,
    fit_attr: str = "fitness",
    *,
    replace: bool = True,
) -> list[Individual]:
    """Each pick is the best of a few individuals drawn at random. A fitness with a NaN never enters.

    Args:
        individuals: The population to pick from.
        k: How many picks to return.
        tournsize: How many enter each tournament.
        fit_attr: The attribute to compare, such as `fitness.crowding_dist`.
        replace: Whether an individual can enter the same tournament more than once, as in DEAP.

    Example:
        >>> from types import SimpleNamespace
        >>> from deap.base import Fitness
        >>> class Cost(Fitness): weights = (-1.0,)
        >>> population = [SimpleNamespace(fitness=Cost([cost])) for cost in (3, 1, 2)]
        >>> selTournament(population, 1, tournsize=3, replace=False)[0].fitness.values
        (1.0,)
    """
    if replace is not True:
        (replace,) = checked_options("Tournament", replace=replace)
    members, count = members_and_count(individuals, k)
    if not count:
        return []
    if not (size := whole_number("tournsize", tournsize)):
        raise InputError(f"tournsize must be at least 1, got {tournsize}")
    if not replace and size > len(members):
        raise InputError(f"tournsize must be at most the {len(members)} individuals, got {tournsize}")
    is_few = replace and 4 * count * size < len(members) + 300
    try:
        winners = _few_tournaments(members, count, size, fit_attr) if is_few else []
        return winners or _many_tournaments(members, count, size, fit_attr, replace)
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        raise _incomparable(fit_attr, error) from error


def selBest(individuals: Sequence[Individual], k: int, fit_attr: str = "fitness") -> list[Individual]:
    """The best individuals, best first. Ties keep their order, and a fitness with a NaN comes last.

    Args:
        individuals: The population to pick from.
        k: Where to cut the sorted population, as in `[:k]`.
        fit_attr: The attribute to compare, such as `fitness.crowding_dist`.

    Example:
        >>> from types import SimpleNamespace
        >>> from deap.base import Fitness
        >>> class Cost(Fitness): weights = (-1.0,)
        >>> population = [SimpleNamespace(fitness=Cost([cost])) for cost in (3, 1, 2)]
        >>> [each.fitness.values for each in selBest(population, 2)]
        [(1.0,), (2.0,)]
    """
    if k is not None:
        whole_number("k", k)
    if not (members := as_sequence(individuals)):
        return []
    keys = sort_keys(fitnesses_of(members, fit_attr))
    failed = nan_positions(keys)
    order = sorted(set(range(len(keys))).difference(failed)) if failed else list(range(len(keys)))
    try:
        order.sort(key=keys.__getitem__, reverse=True)
    except (TypeError, ValueError) as error:
        raise _incomparable(fit_attr, error) from error
    return [members[index] for index in (order + failed)[:k]]


def selRandom(individuals: Sequence[Individual], k: int) -> list[Individual]:
    """Uniform picks, with replacement. No fitness is needed.

    Args:
        individuals: The population to pick from.
        k: How many picks to return.

    Example:
        >>> len(selRandom([[0, 1], [1, 1]], 5))
        5
    """
    members, count = members_and_count(individuals, k)
    return random.choices(members, k=count)


def _few_tournaments(members: Sequence[Individual], count: int, size: int, fit_attr: str) -> list[Individual]:
    """Read only the entrants, for loops that ask for one or two at a time. Empty if one of them is NaN."""
    entrants = random.choices(members, k=count * size)
    keys = sort_keys(fitnesses_of(entrants, fit_attr))
    if nan_positions(keys):
        return []
    return [entrants[max(range(first, len(keys), count), key=keys.__getitem__)] for first in range(count)]


def _many_tournaments(
    members: Sequence[Individual], count: int, size: int, fit_attr: str, replace: bool
) -> list[Individual]:
    members, keys = comparable_members(members, fit_attr)
    # A class's own order may be partial, as dominance is, and then there are no ranks.
    has_ranks = isinstance(keys[0], float | tuple)
    if replace and (size <= _MOST_PLAYED or not has_ranks):
        return picked(members, draws.tournament_winners(keys, count, size))
    chances = by_rank(ranks(keys), lambda entrants: tournament_ladder(entrants, size, replace))
    return picked(members, draws.by_acceptance(chances, count))


def _incomparable(fit_attr: str, error: Exception) -> InputError:
    return InputError(f"the individuals cannot be compared by {short_repr(fit_attr)}: {error}")
