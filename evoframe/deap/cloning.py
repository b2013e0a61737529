"""A copy as independent as `copy.deepcopy` makes, without visiting genes that cannot change."""

import array
import copy
import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from evoframe.deap.genes import Individual

_ATOMS = frozenset({bool, int, float, complex, str, bytes, type(None), *np.sctypeDict.values()}) - {np.void}
_COPY_HOOKS = frozenset(
    {"__deepcopy__", "__reduce__", "__reduce_ex__", "__getstate__", "__setstate__", "__slots__", "__new__"}
)
_KNOWN_MODULES = ("builtins", "array", "numpy", "deap.base")
_KNOWN_CLASSES = ("deap.creator._array", "deap.creator._numpy_array", "deap.gp.PrimitiveTree")


def clone(individual: Individual) -> Individual:
    """An independent copy of an individual, with its fitness and its other attributes.

    Lists, `array.array`s and ndarrays of numbers or text are copied in one step. Anything else, and any class
    with its own way of copying, is left to `copy.deepcopy`. A GP tree shares its nodes, as in DEAP.

    Args:
        individual: The individual to copy.

    Example:
        >>> parent = [0, 1, 0]
        >>> child = clone(parent)
        >>> child == parent, child is parent
        (True, False)
    """
    kind: type = type(individual)
    copy_genes = _gene_copier(kind)
    twin: Individual | None = copy_genes(individual) if copy_genes else None
    if twin is None:
        return copy.deepcopy(individual)
    if hasattr(individual, "__dict__"):
        _copy_attributes(individual, twin, {id(individual): twin})
    return twin


def _copy_attributes(original: Any, twin: Any, memo: dict[int, Any]) -> None:
    attributes = twin.__dict__
    for name, value in original.__dict__.items():
        kind: type = type(value)
        if kind in _ATOMS or (kind is tuple and _ATOMS.issuperset(map(type, value))):
            attributes[name] = value
        elif _is_stock_fitness(kind) and id(value) not in memo:
            # DEAP's own copy of a fitness would drop all but its values, even a constraint's violation.
            attributes[name] = memo[id(value)] = object.__new__(kind)
            _copy_attributes(value, attributes[name], memo)
        else:
            attributes[name] = copy.deepcopy(value, memo)


@functools.lru_cache(maxsize=256)
def _gene_copier(cls: type) -> Callable[[Any], Any] | None:
    if _descends_from(cls, "deap.gp", "PrimitiveTree") and _has_no_hooks(cls):
        return _copy_items
    copiers = {list: _copy_list, array.array: _copy_packed, np.ndarray: _copy_ndarray}
    return next((copiers[base] for base in copiers if issubclass(cls, base) and _has_no_hooks(cls)), None)


@functools.lru_cache(maxsize=256)
def _is_stock_fitness(cls: type) -> bool:
    return _descends_from(cls, "deap.base", "Fitness") and _has_no_hooks(cls)


def _descends_from(cls: type, module: str, name: str) -> bool:
    return any((base.__module__, base.__name__) == (module, name) for base in cls.__mro__)


def _has_no_hooks(cls: type) -> bool:
    """Whether no class in its ancestry, beyond those we know, has a say in how it is copied."""
    return all(
        base.__module__ in _KNOWN_MODULES
        or f"{base.__module__}.{base.__name__}" in _KNOWN_CLASSES
        or _COPY_HOOKS.isdisjoint(vars(base))
        for base in cls.__mro__
    )


def _copy_list(individual: Any) -> Any:
    return _copy_items(individual) if _ATOMS.issuperset(map(type, individual)) else None


def _copy_items(individual: Any) -> Any:
    twin = list.__new__(type(individual))
    list.extend(twin, individual)
    return twin


def _copy_packed(individual: Any) -> Any:
    return array.array.__new__(type(individual), individual.typecode, individual)


def _copy_ndarray(individual: Any) -> Any:
    return np.ndarray.__deepcopy__(individual, {}) if individual.dtype.hasobject else individual.copy("K")
