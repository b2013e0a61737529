"""Read and write the genes of list, `array.array` and ndarray individuals alike."""

import array
import functools
import itertools
import numbers
import operator
import struct
import warnings
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np

from evoframe.compute.arrays import Array
from evoframe.errors import InputError, short_repr

Individual = TypeVar("Individual", bound=Any)
PerGene = float | Sequence[Any] | np.ndarray[Any, Any]


def as_list(individual: Any) -> list[Any]:
    """A copy of the genes: Python objects, or the rows of an ndarray."""
    if isinstance(individual, list):
        return individual[:]
    if isinstance(individual, np.ndarray):
        return individual.tolist() if individual.ndim == 1 else list(np.array(individual))
    return individual.tolist() if isinstance(individual, array.array) else list(individual)


def as_array(genes: Any, code: str) -> Array:
    """The genes as a read-only array. Raises `struct.error` if they do not fit the type `code`."""
    return np.frombuffer(_packer(len(genes), code)(*genes), code)  # numpy's own ways take twice as long


@functools.lru_cache(maxsize=16)
def _packer(size: int, code: str) -> Callable[..., bytes]:
    return struct.Struct(f"{size}{code}").pack


def overwrite(individual: Any, genes: list[Any]) -> None:
    """Replace the first genes."""
    if isinstance(individual, list) or (isinstance(individual, np.ndarray) and individual.ndim == 1):
        individual[: len(genes)] = genes
    elif isinstance(individual, array.array):
        individual[: len(genes)] = array.array(individual.typecode, genes)
    else:  # DEAP asks no more of a container than this
        for place, gene in enumerate(genes):
            individual[place] = gene


def per_gene(name: str, value: Any, size: int) -> Sequence[Any]:
    """A parameter that is one number for all genes or a sequence, as a sequence of at least `size`."""
    if type(value) is float or type(value) is int:
        return [value] * size
    if isinstance(value, np.ndarray | np.generic):
        return per_gene(name, value.item() if value.size == 1 else value.tolist(), size)
    if isinstance(value, list | Sequence) and not isinstance(value, str) and len(value) >= size:
        return value
    if isinstance(value, numbers.Number):
        return [value] * size
    raise InputError(f"{name} must be a number, or one for each of {size} genes, got {short_repr(value)}")


def bounds(low: Any, up: Any, size: int) -> tuple[Sequence[Any], Sequence[Any]]:
    """Each gene's bounds, checked."""
    if type(low) in (float, int) and type(up) in (float, int) and low <= up:
        return [low] * size, [up] * size
    lows, ups = per_gene("low", low, size), per_gene("up", up, size)
    try:
        if all(map(operator.le, itertools.islice(lows, size), ups)):
            return lows, ups
    except (TypeError, ValueError):
        raise InputError(f"bounds must be numbers, got {short_repr(low)} and {short_repr(up)}") from None
    gene = next(gene for gene in range(size) if not lows[gene] <= ups[gene])
    raise InputError(f"up must be at least low ({lows[gene]}) for gene {gene}, got {ups[gene]}")


def warn_of(likely_mistake: str) -> None:
    """For input that DEAP accepts, although it damages the genes. Python shows each message once."""
    warnings.warn(likely_mistake, RuntimeWarning, stacklevel=2)


def check_holds_reals(individual: Any) -> None:
    """An array of integers cannot hold a real result."""
    if isinstance(individual, list):
        return
    if isinstance(individual, array.array) and individual.typecode not in "fd":
        found = short_repr(individual)
        raise InputError(f"genes must be real, but this array holds whole numbers only: {found}")
    if isinstance(individual, np.ndarray) and individual.dtype.kind in "iub":
        warn_of("this ndarray holds whole numbers only, so fractions are cut off, as in DEAP")


def not_reals(*individuals: Any) -> InputError:
    """The error for genes that allow no arithmetic."""
    return InputError(f"genes must be real numbers, got {' and '.join(map(short_repr, individuals))}")
