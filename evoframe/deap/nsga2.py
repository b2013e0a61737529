"""The two selections of NSGA-II (Deb, Pratap, Agarwal and Meyarivan, 2002)."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from evoframe.compute.arrays import Array, Indices
from evoframe.deap.arguments import as_sequence, whole_number
from evoframe.deap.chance import permutation
from evoframe.deap.fronts import failed_positions, sorted_fronts
from evoframe.deap.genes import Individual
from evoframe.deap.scores import exact_table, fitnesses_of, values_of
from evoframe.errors import InputError


def selNSGA2(individuals: Sequence[Individual], k: int, nd: str = "standard") -> list[Individual]:
    """Whole non-dominated fronts, and then the least crowded members of the next.

    It sets `fitness.crowding_dist` in every front that it reaches. Fitnesses that are infeasible or have a
    NaN come last, with a distance of 0.

    Args:
        individuals: The population to pick from. Nobody is picked twice.
        k: How many picks to return, if there are that many individuals.
        nd: Which of DEAP's sorts to agree with on the order within a front: `standard` or `log`.

    Example:
        >>> from types import SimpleNamespace
        >>> from deap.base import Fitness
        >>> class Cost(Fitness): weights = (-1.0, -1.0)
        >>> population = [SimpleNamespace(fitness=Cost(costs)) for costs in [(3, 3), (1, 2), (2, 1)]]
        >>> [each.fitness.values for each in selNSGA2(population, 2)]
        [(1.0, 2.0), (2.0, 1.0)]
    """
    count = whole_number("k", k)
    fronts, failed = sorted_fronts(as_sequence(individuals), count, nd)
    chosen = list(itertools.chain.from_iterable(fronts))
    if chosen:
        fitnesses = fitnesses_of(chosen)
        distances = _crowding_distances(exact_table(values_of(fitnesses)), np.array(list(map(len, fronts))))
        for fitness, distance in zip(fitnesses, distances.tolist(), strict=True):
            fitness.crowding_dist = distance
    if len(chosen) < count and failed:
        for member in failed:
            member.fitness.crowding_dist = 0.0
        chosen += failed
    elif chosen:
        chosen[-len(fronts[-1]) :] = sorted(fronts[-1], key=_crowding_of, reverse=True)
    return chosen[:count]


def selTournamentDCD(individuals: Sequence[Individual], k: int) -> list[Individual]:
    """Tournaments of two, decided by dominance and then by crowding distance. Nobody enters more than two.

    Args:
        individuals: The population to pick from, after `selNSGA2` has set their crowding distances.
        k: How many picks to return. As in DEAP, it is rounded up to a multiple of 4, which must not exceed
            the population.

    Example:
        >>> from types import SimpleNamespace
        >>> from deap.base import Fitness
        >>> class Cost(Fitness): weights = (-1.0, -1.0)
        >>> population = [SimpleNamespace(fitness=Cost(costs)) for costs in [(1, 2), (2, 1)] * 2]
        >>> from evoframe.deap import selNSGA2
        >>> len(selTournamentDCD(selNSGA2(population, 4), 4))
        4
    """
    members, count = as_sequence(individuals), -(-whole_number("k", k) // 4) * 4
    if count > len(members):
        limit = f"at most the {len(members)} individuals when rounded up to a multiple of 4"
        raise InputError(f"k must be {limit}, got {k}")
    # Two shuffles of the population take turns to supply two pairs.
    shuffles = [permutation(len(members))[:count].reshape(-1, 4) for _ in range(2)]
    pairs = np.hstack(shuffles).reshape(-1, 2).tolist()
    fitnesses = fitnesses_of(members)
    failed = set(failed_positions(fitnesses))
    chosen = []
    for first, second in pairs:
        if first in failed or second in failed:
            second_wins = first in failed
        else:
            second_wins = _beats(fitnesses[second], fitnesses[first])
        chosen.append(members[second if second_wins else first])
    return chosen


def _beats(challenger: Any, holder: Any) -> bool:
    """A tie needs no toss of a coin, since the order of the two is random."""
    if holder.dominates(challenger):
        return False
    try:
        return bool(challenger.dominates(holder) or challenger.crowding_dist > holder.crowding_dist)
    except AttributeError as error:
        raise InputError(f"selNSGA2 must first set the crowding distances: {error}") from error


def _crowding_of(member: Any) -> Any:
    return member.fitness.crowding_dist


def _crowding_distances(values: Array, sizes: Indices) -> Array:
    """The distances in all fronts at once. The rows of `values` go front by front, with these sizes."""
    members, objectives = values.shape
    front = np.arange(len(sizes)).repeat(sizes)
    lasts = sizes.cumsum() - 1
    firsts = lasts + 1 - sizes
    is_end = np.zeros(members, bool)
    is_end[firsts] = is_end[lasts] = True
    distances, order = np.full(members, 0.0, values.dtype), np.arange(members)
    for column in values.T:
        order = order[np.lexsort((column[order], front))]  # ties keep the last objective's order, as in DEAP
        ordered = column[order]
        inner = (~is_end & (ordered[firsts] != ordered[lasts])[front]).nonzero()[0]
        distances[order[is_end]] = math.inf
        with np.errstate(all="ignore"):  # infinite values give a distance of NaN, as in DEAP
            spans = objectives * (ordered[lasts] - ordered[firsts]).astype(np.float64)
            distances[order[inner]] += (ordered[inner + 1] - ordered[inner - 1]) / spans[front[inner]]
    return distances
