"""Lexicase selection (Helmuth, Spector and Matheson, 2015) and its ε forms (La Cava et al., 2016).

Each fitness value is the result on one test case. A NaN is the worst result on its case.
"""

import functools
import math
import random
from collections.abc import Callable, Sequence
from typing import Any

from evoframe.deap.arguments import members_and_count
from evoframe.deap.genes import Individual
from evoframe.deap.scores import fitnesses_of, require_equal_lengths, values_of
from evoframe.errors import InputError, short_repr

# From the candidates' results on a case, where larger is better, to the least result that passes.
Threshold = Callable[[list[Any]], Any]


def selLexicase(individuals: Sequence[Individual], k: int) -> list[Individual]:
    """For each pick, go through the cases in random order, and keep only the best on each.

    Args:
        individuals: The population to pick from.
        k: How many picks to return.

    Example:
        >>> from types import SimpleNamespace
        >>> from deap.base import Fitness
        >>> class Cost(Fitness): weights = (-1.0, -1.0)
        >>> population = [SimpleNamespace(fitness=Cost(costs)) for costs in [(0, 1), (0, 2)]]
        >>> selLexicase(population, 1)[0].fitness.values
        (0.0, 1.0)
    """
    return _select(individuals, k, max)


def selEpsilonLexicase(individuals: Sequence[Individual], k: int, epsilon: float) -> list[Individual]:
    """Lexicase selection that keeps all within `epsilon` of the best on each case.

    Args:
        individuals: The population to pick from.
        k: How many picks to return.
        epsilon: The margin, in the units of the unweighted values.

    Example:
        >>> from types import SimpleNamespace
        >>> from deap.base import Fitness
        >>> class Cost(Fitness): weights = (-1.0, -1.0)
        >>> population = [SimpleNamespace(fitness=Cost(costs)) for costs in [(0, 9), (0.1, 1)]]
        >>> selEpsilonLexicase(population, 1, epsilon=0.5)[0].fitness.values
        (0.1, 1.0)
    """
    try:
        if not epsilon >= 0:
            raise ValueError
    except (TypeError, ValueError):
        raise InputError(f"epsilon must be a number, at least 0, got {short_repr(epsilon)}") from None
    return _select(individuals, k, lambda results: _below(max(results), epsilon))


def selAutomaticEpsilonLexicase(individuals: Sequence[Individual], k: int) -> list[Individual]:
    """Lexicase selection whose margin is the median absolute deviation of the remaining candidates.

    Args:
        individuals: The population to pick from.
        k: How many picks to return.

    Example:
        >>> from types import SimpleNamespace
        >>> from deap.base import Fitness
        >>> class Cost(Fitness): weights = (-1.0, -1.0)
        >>> population = [SimpleNamespace(fitness=Cost(costs)) for costs in [(0, 1), (5, 9)]]
        >>> selAutomaticEpsilonLexicase(population, 1)[0].fitness.values
        (0.0, 1.0)
    """
    return _select(individuals, k, _within_median_deviation)


def _select(individuals: Sequence[Individual], k: int, threshold: Threshold) -> list[Individual]:
    members, count = members_and_count(individuals, k)
    if not count:
        return []
    results = _results_by_case(fitnesses_of(members))
    if not results:
        return random.choices(members, k=count)

    def passing(candidates: Sequence[int], case: int) -> list[int]:
        column = results[case]
        least = threshold([column[member] for member in candidates])
        return [member for member in candidates if column[member] >= least]

    # Only the first case meets the whole population, and picks that start alike share that work.
    passing_first = functools.cache(functools.partial(passing, range(len(members))))
    cases, chosen, toss = list(range(len(results))), [], random.random
    for _ in range(count):
        candidates: list[int] = []
        for step in range(len(cases)):
            other = step + int(toss() * (len(cases) - step))  # shuffles only as far as is needed
            cases[step], cases[other] = cases[other], cases[step]
            candidates = passing(candidates, cases[step]) if step else passing_first(cases[0])
            if len(candidates) == 1:
                break
        chosen.append(members[candidates[int(toss() * len(candidates))]])
    return chosen


def _results_by_case(fitnesses: list[Any]) -> list[list[Any]]:
    """Everyone's unweighted value on each case, with the sign that makes larger better."""
    rows = values_of(fitnesses)
    require_equal_lengths(rows)
    return [
        [-math.inf if value != value else value if weight > 0 else -value for value in column]
        for column, weight in zip(zip(*rows, strict=True), fitnesses[0].weights, strict=False)
    ]


def _below(best: Any, margin: Any) -> Any:
    least = best - margin
    return least if least <= best else best  # an infinity less an infinity is NaN


def _within_median_deviation(results: list[Any]) -> Any:
    results.sort()
    middle = _median(results)
    if not -math.inf < middle < math.inf:
        return results[-1]
    return _below(results[-1], _median(sorted([abs(result - middle) for result in results])))


def _median(ordered: list[Any]) -> Any:
    half, is_odd = divmod(len(ordered), 2)
    return ordered[half] if is_odd else (ordered[half - 1] + ordered[half]) / 2
