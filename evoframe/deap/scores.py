"""Read fitnesses, as numbers for a wheel or as keys that compare exactly as the fitnesses do."""

import contextlib
import functools
import itertools
import math
import numbers
import operator
import struct
from collections.abc import Sequence
from typing import Any

import numpy as np

from evoframe.compute.arrays import Array, Floats, Indices
from evoframe.deap.genes import Individual
from evoframe.errors import InputError, short_repr

_ORDERING = ("__lt__", "__le__", "__gt__")
_FLOATS = frozenset({float, np.float64})
_INTEGERS = frozenset({int, bool, np.int64})


def fitnesses_of(individuals: Sequence[Any], fit_attr: str = "fitness") -> list[Any]:
    """What each individual holds under `fit_attr`, which may be a dotted path."""
    try:
        if fit_attr == "fitness":  # Python reads a literal attribute twice as fast
            return [individual.fitness for individual in individuals]
        return list(map(operator.attrgetter(fit_attr), individuals))
    except (AttributeError, TypeError):
        complaint = f"must have a DEAP fitness in the attribute {short_repr(fit_attr)}"
        raise InputError(f"every individual {complaint}") from None


def values_of(fitnesses: list[Any], weighted: bool = False) -> list[Any]:
    """Each fitness's `values`, or its `wvalues`."""
    try:
        return [each.wvalues for each in fitnesses] if weighted else [each.values for each in fitnesses]
    except AttributeError as error:
        raise InputError(f"every individual must have a DEAP fitness, but {error}") from None
    except ZeroDivisionError:
        raise InputError(f"fitness weights must not be 0, got {short_repr(fitnesses[0].weights)}") from None


def first_objectives(individuals: Sequence[Any], fit_attr: str) -> Floats:
    """The first of each individual's `wvalues`; minus infinity for NaN and for the infeasible."""
    try:
        if fit_attr == "fitness":
            values = [individual.fitness.wvalues[0] for individual in individuals]
        else:
            values = [fitness.wvalues[0] for fitness in fitnesses_of(individuals, fit_attr)]
    except (AttributeError, IndexError):
        values = [_first_objective(*each) for each in enumerate(fitnesses_of(individuals, fit_attr))]
    scores = _as_doubles(values)
    if math.isnan(scores.max()):
        if np.isnan(scores).all():
            raise _all_nan(len(scores))
        np.fmax(scores, -math.inf, out=scores)
    return scores


def sort_keys(fitnesses: list[Any]) -> list[Any]:
    """Keys in the order of the fitnesses: their `wvalues` if that is all they compare, or else themselves."""
    if not inherit_from_deap(fitnesses, _ORDERING):
        return fitnesses
    keys = [fitness.wvalues for fitness in fitnesses]
    # An infeasible fitness has no values, yet it is worse than one that merely has not been evaluated.
    if all(keys) or all(key or is_infeasible(each) for key, each in zip(keys, fitnesses, strict=True)):
        return keys
    return fitnesses


def comparable_members(members: Sequence[Individual], fit_attr: str) -> tuple[Sequence[Individual], Array]:
    """The members whose fitness has no NaN, and an array that compares as their fitnesses do."""
    keys, failed = _key_array(sort_keys(fitnesses_of(members, fit_attr)))
    if not failed:
        return members, keys
    if len(failed) == len(members):
        raise _all_nan(len(members))
    kept = np.delete(np.arange(len(members)), failed)
    return picked(members, kept), keys[kept]


def picked(members: Sequence[Individual], indices: Indices) -> list[Individual]:
    """The members at these indices."""
    return [members[index] for index in indices.tolist()]


def ranks(keys: Array) -> Floats:
    """For each key, how many different keys are worse."""
    if keys.dtype != object:
        return np.unique(keys, return_inverse=True)[1].astype(np.float64)
    listed = keys.tolist()
    if type(listed[0]) is not tuple:  # a class may define nothing but `>`, as DEAP's tournament needs
        listed = list(map(functools.cmp_to_key(_compare), listed))
    order = sorted(range(len(listed)), key=listed.__getitem__)
    ordered = [listed[index] for index in order]
    result = np.empty(len(order))
    result[order] = np.cumsum([0, *map(bool, map(operator.lt, ordered, ordered[1:]))])
    return result


def exact_table(rows: list[Any]) -> Array:
    """One row for each fitness: of doubles if that loses nothing, and otherwise of objects."""
    require_equal_lengths(rows)
    return _exact_array(list(itertools.chain.from_iterable(rows))).reshape(len(rows), len(rows[0]))


def require_equal_lengths(rows: list[Any]) -> None:
    """Raise unless all fitnesses have equally many values."""
    if len(lengths := set(map(len, rows))) > 1:
        found = f"got some with {min(lengths)} and some with {max(lengths)}"
        raise InputError(f"all individuals must be evaluated, with equally many fitness values, {found}")


def nan_positions(keys: list[Any]) -> list[int]:
    """Where the fitnesses, or their keys, hold a NaN."""
    with contextlib.suppress(TypeError, ValueError, ArithmeticError):
        if type(keys[0]) is tuple and not math.isnan(sum(map(sum, keys))):
            return []
    return [position for position, key in enumerate(keys) if _has_nan(key)]


def is_infeasible(fitness: Any) -> bool:
    """Whether it is a `ConstrainedFitness` that has a violation in place of values."""
    violations = getattr(fitness, "constraint_violation", None)
    return violations is not None and not len(fitness.wvalues) and sum(violations) > 0


def inherit_from_deap(fitnesses: list[Any], methods: tuple[str, ...]) -> bool:
    """Whether all are DEAP fitnesses whose classes leave these methods as they are."""
    return all(_inherits_from_deap(cls, methods) for cls in _types(fitnesses))


def _types(values: list[Any]) -> set[type]:
    types = list(map(type, values))
    return set(types[:1] if types[:1] * len(types) == types else types)  # twice as quick as hashing them all


def _compare(one: Any, other: Any) -> int:
    return -1 if other > one else 0  # sorting only asks whether one is less


def _all_nan(count: int) -> InputError:
    return InputError(f"the fitness of all {count} individuals is NaN")


def _key_array(keys: list[Any]) -> tuple[Array, list[int]]:
    """The keys as an array, and the positions of those with a NaN."""
    with contextlib.suppress(TypeError, ValueError):  # from a key that is not a single value
        values = [value for (value,) in keys] if type(keys[0]) is tuple else keys
        if (array := _exact_array(values)).dtype != object:
            return array, np.isnan(array).nonzero()[0].tolist()
    return np.fromiter(keys, object, len(keys)), nan_positions(keys)


@functools.lru_cache(maxsize=256)
def _inherits_from_deap(cls: type, methods: tuple[str, ...]) -> bool:
    return all(getattr(getattr(cls, name, None), "__module__", None) == "deap.base" for name in methods)


def _has_nan(key: Any) -> bool:
    values = getattr(key, "wvalues", key)
    if isinstance(values, tuple | list):
        return any(map(_has_nan, values))
    if isinstance(values, np.ndarray):
        return bool((values != values).any())
    return isinstance(values, float | numbers.Number) and values != values


def _first_objective(index: int, fitness: Any) -> Any:
    for name in ("wvalues", "values"):
        if hasattr(fitness, name):
            if len(values := getattr(fitness, name)):
                return values[0]
            if is_infeasible(fitness):
                return -math.inf
            raise InputError(f"individual {index} has no fitness values; evaluate it before selection")
    return fitness


def _exact_array(values: list[Any]) -> Array:
    """Doubles if that loses nothing, and otherwise the objects themselves, such as very large integers."""
    kinds = _types(values)
    if kinds <= _FLOATS or (kinds <= _FLOATS | _INTEGERS and all(-(2**53) < each < 2**53 for each in values)):
        return _as_doubles(values)
    return np.fromiter(values, object, len(values))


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
