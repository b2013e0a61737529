"""Selectors. Each returns exactly `k` references to its individuals, in random order.

They work on `wvalues`, so minimising and negative values come out right. NaN is never picked.
"""

import functools
import random
from collections.abc import Sequence
from typing import Any, TypeVar

from evoframe.compute.arrays import Floats, Indices
from evoframe.core.operators import Selection
from evoframe.deap.chance import new_generator, new_seed
from evoframe.deap.genes import Individual
from evoframe.deap.scores import compares_by_wvalues, first_objectives, is_usable, standings
from evoframe.errors import InputError, short_repr
from evoframe.operators import draws
from evoframe.operators.scaling import Curve, Scaling, boltzmann
from evoframe.operators.selection import Boltzmann, Rank, Roulette, StochasticUniversal, Tournament
from evoframe.sampling.arguments import largest, whole_number
from evoframe.sampling.methods import draw_indices

Scheme = TypeVar("Scheme", bound=Selection)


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

    The keywords are those of the engine's `roulette`. With `replace=False`, as `migRing` needs, nobody is
    picked again until everyone has been picked.
    """
    scheme = _checked(Roulette, scaling=scaling, pressure=pressure, cutoff=cutoff, replace=replace)
    if not (count := _count(individuals, k)):
        return []
    scores = first_objectives(individuals, fit_attr)
    if scheme.replace:
        return _spun(individuals, scheme.weights(scores), count)
    return _picked(individuals, draws.in_rounds(scheme.weights(scores), scores, count, new_generator()))


def selStochasticUniversalSampling(
    individuals: Sequence[Individual],
    k: int,
    fit_attr: str = "fitness",
    *,
    scaling: Scaling = "proportional",
    pressure: float | None = None,
) -> list[Individual]:
    """Everyone gets their expected count on the first objective, rounded up or down."""
    scheme = _checked(StochasticUniversal, scaling=scaling, pressure=pressure)
    if not (count := _count(individuals, k)):
        return []
    weights = scheme.weights(first_objectives(individuals, fit_attr))
    return _picked(individuals, draws.universal(weights, count, new_generator()))


def selBoltzmann(
    individuals: Sequence[Individual], k: int, temperature: float | None = None, fit_attr: str = "fitness"
) -> list[Individual]:
    """The wheel on exp(first objective / temperature), by default the objective's standard deviation."""
    fixed = _checked(Boltzmann, temperature=temperature).temperature
    if not (count := _count(individuals, k)):
        return []
    return _spun(
        individuals, boltzmann(first_objectives(individuals, fit_attr), 1, fixed and 1 / fixed), count
    )


def selRank(
    individuals: Sequence[Individual],
    k: int,
    pressure: float = 1.8,
    fit_attr: str = "fitness",
    *,
    curve: Curve = "linear",
) -> list[Individual]:
    """The wheel on ranks of whole fitnesses. The best gets `pressure` times the mean weight; ties share."""
    scheme = _checked(Rank, pressure=pressure, curve=curve)
    if not (count := _count(individuals, k)):
        return []
    return _spun(individuals, scheme.weights(standings(individuals, fit_attr)), count)


def selTournament(
    individuals: Sequence[Individual],
    k: int,
    tournsize: int,
    fit_attr: str = "fitness",
    *,
    replace: bool = True,
) -> list[Individual]:
    """The best whole fitness wins among `tournsize` entrants, who may repeat unless `replace=False`."""
    scheme = _checked(Tournament, size=whole_number("tournsize", tournsize, least=1), replace=replace)
    if not (count := _count(individuals, k)):
        return []
    if not scheme.replace and scheme.size > len(individuals):
        raise InputError(f"tournsize must be at most the {len(individuals)} individuals, got {tournsize}")
    is_few = scheme.replace and 8 * count * scheme.size < len(individuals) + 100
    if is_few and (winners := _few_tournaments(individuals, count, scheme.size, fit_attr)):
        return winners
    scores = standings(individuals, fit_attr)
    return _picked(
        individuals, draws.tournaments(scores, count, scheme.size, scheme.replace, new_generator())
    )


def _few_tournaments(
    individuals: Sequence[Individual], count: int, size: int, fit_attr: str
) -> list[Individual]:
    """Read only the entrants, for loops that ask for one or two at a time. Empty if any needs more care."""
    entrants = [individuals[int(random.random() * len(individuals))] for _ in range(count * size)]
    try:
        keys = [getattr(entrant, fit_attr).wvalues for entrant in entrants]
    except (AttributeError, TypeError):
        return []
    if not compares_by_wvalues(getattr(entrants[0], fit_attr).__class__) or not all(map(is_usable, keys)):
        return []
    return [entrants[max(range(first, len(keys), count), key=keys.__getitem__)] for first in range(count)]


def _checked(scheme: type[Scheme], **options: Any) -> Scheme:
    """The engine's declaration checks the options, once for each set of them."""
    try:
        checked: Scheme = _remembered(scheme, **options)
    except TypeError:  # an option that cannot be hashed
        return scheme(**options)
    return checked


@functools.lru_cache(maxsize=64, typed=True)
def _remembered(scheme: Any, **options: Any) -> Any:
    return scheme(**options)


def _count(individuals: Sequence[Any], k: int) -> int:
    if (count := whole_number("k", k)) and not len(individuals):
        raise InputError(f"there are no individuals to select {short_repr(k)} from")
    return count


def _spun(individuals: Sequence[Individual], weights: Floats, count: int) -> list[Individual]:
    return _picked(individuals, draw_indices(weights, largest(weights), count, new_seed()))


def _picked(individuals: Sequence[Individual], picks: Indices) -> list[Individual]:
    return [individuals[index] for index in picks.tolist()]
