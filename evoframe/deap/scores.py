"""From individuals to scores, larger is better. Individuals are only ever asked for their fitness."""

import functools
import math
import operator
import struct
from collections.abc import Sequence
from typing import Any

import numpy as np

from evoframe.compute.arrays import Floats
from evoframe.errors import InputError, short_repr


def first_objectives(individuals: Sequence[Any], fit_attr: str) -> Floats:
    """The first of each individual's `wvalues`; minus infinity for NaN and for the infeasible."""
    try:
        if fit_attr == "fitness":  # spelt out, because Python reads a literal attribute twice as fast
            values = [individual.fitness.wvalues[0] for individual in individuals]
        else:
            values = [getattr(individual, fit_attr).wvalues[0] for individual in individuals]
    except (AttributeError, IndexError):
        values = [_first_objective(*each) for each in enumerate(_fitnesses(individuals, fit_attr))]
    return _without_nan(_as_doubles(values))


def standings(individuals: Sequence[Any], fit_attr: str) -> Floats:
    """Scores in the order of whole fitnesses. Empty ones come last, and NaN gives minus infinity."""
    fitnesses = _fitnesses(individuals, fit_attr)
    keys = [fitness.wvalues for fitness in fitnesses]
    is_stock = compares_by_wvalues(fitnesses[0].__class__)
    if is_stock and set(map(len, keys)) == {1}:
        return _without_nan(_as_doubles([key[0] for key in keys]))
    scores = np.full(len(keys), math.nan)
    usable = [index for index, key in enumerate(keys) if is_usable(key)]
    if not is_stock:
        keys = list(map(functools.cmp_to_key(_compare), fitnesses))
    usable.sort(key=keys.__getitem__)
    ranked = [keys[index] for index in usable]
    scores[usable] = np.cumsum([0, *map(operator.lt, ranked, ranked[1:])])[: len(usable)]
    return _without_nan(scores) if usable else first_objectives(individuals, fit_attr)


def is_usable(wvalues: tuple[float, ...]) -> bool:
    """Whether a fitness is free of NaN, and is not the worst infinity."""
    return all(map(operator.eq, wvalues, wvalues)) and wvalues[:1] != (-math.inf,)


@functools.lru_cache(maxsize=256)
def compares_by_wvalues(cls: type) -> bool:
    """Whether a fitness class has left DEAP's ordering as it is."""
    comparisons = (getattr(cls, name) for name in ("__lt__", "__le__", "__gt__"))
    return all(getattr(comparison, "__module__", "deap.base") == "deap.base" for comparison in comparisons)


def _compare(one: Any, other: Any) -> int:
    return int(one > other) - int(other > one)


def _fitnesses(individuals: Sequence[Any], fit_attr: str) -> list[Any]:
    try:
        fitnesses = list(map(operator.attrgetter(fit_attr), individuals))
        if hasattr(fitnesses[0], "wvalues"):
            return fitnesses
    except (AttributeError, TypeError):
        pass
    raise InputError(f"every individual must have a DEAP fitness in the attribute {short_repr(fit_attr)}")


def _first_objective(index: int, fitness: Any) -> Any:
    if len(fitness.wvalues):
        return fitness.wvalues[0]
    violations = getattr(fitness, "constraint_violation", None)
    if violations is not None and sum(violations) > 0:
        return -math.inf
    raise InputError(f"individual {index} has no fitness values; evaluate it before selection")


def _as_doubles(values: list[Any]) -> Floats:
    doubles = np.empty(len(values))
    try:
        struct.pack_into(f"{len(values)}d", doubles.data, 0, *values)  # quicker than any way of numpy's
    except struct.error:
        for index, value in enumerate(values):
            try:
                doubles[index] = float(np.asarray(value).item())  # objectives often return an array of one
            except (TypeError, ValueError, OverflowError):
                complaint = f"must have a number as its fitness, got {short_repr(value)}"
                raise InputError(f"individual {index} {complaint}") from None
    return doubles


def _without_nan(scores: Floats) -> Floats:
    if math.isnan(scores.max()):
        if np.isnan(scores).all():
            raise InputError(f"the fitness of all {len(scores)} individuals is NaN")
        np.fmax(scores, -math.inf, out=scores)
    return scores
