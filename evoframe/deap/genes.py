"""Read and write the genes of list, `array.array` and ndarray individuals alike."""

import array
import functools
import itertools
import operator
import struct
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np

from evoframe.compute.arrays import Array
from evoframe.errors import InputError, short_repr

Individual = TypeVar("Individual", bound=Any)
PerGene = float | Sequence[float] | np.ndarray[Any, Any]


def as_list(individual: Any) -> list[Any]:
    """A copy of the genes as Python objects."""
    if isinstance(individual, list):
        return individual[:]
    return individual.tolist() if isinstance(individual, np.ndarray) else list(individual)


def side_by_side(first: Any, second: Any, code: str) -> Array:
    """Equally many genes of two parents in one new array. Raises `struct.error` if they do not fit `code`."""
    pack = _packer(len(first), code)  # several times quicker than numpy, which looks at all types first
    return np.frombuffer(bytearray(pack(*first) + pack(*second)), code)


@functools.lru_cache(maxsize=16)
def _packer(size: int, code: str) -> Callable[..., bytes]:
    return struct.Struct(f"{size}{code}").pack


def overwrite(individual: Any, genes: list[Any]) -> None:
    """Replace the first genes."""
    is_packed = isinstance(individual, array.array)
    individual[: len(genes)] = array.array(individual.typecode, genes) if is_packed else genes


def per_gene(name: str, value: Any, size: int) -> Sequence[Any]:
    """A parameter that is one number for all genes or a sequence, as a sequence of at least `size`."""
    if type(value) is float or type(value) is int:
        return [value] * size
    if isinstance(value, np.ndarray | np.generic):
        return per_gene(name, value.tolist(), size)
    if isinstance(value, str) or not isinstance(value, Sequence) or len(value) < size:
        raise InputError(f"{name} must be a number, or one for each of {size} genes, got {short_repr(value)}")
    return value


def bounds(low: Any, up: Any, size: int) -> tuple[Sequence[Any], Sequence[Any]]:
    """Each gene's bounds, checked."""
    lows, ups = per_gene("low", low, size), per_gene("up", up, size)
    are_numbers = type(low) is type(up) in (int, float)
    if not (low <= up if are_numbers else all(map(operator.le, itertools.islice(lows, size), ups))) and size:
        gene = next(gene for gene in range(size) if not lows[gene] <= ups[gene])
        raise InputError(f"up must be at least low ({lows[gene]}) for gene {gene}, got {ups[gene]}")
    return lows, ups
