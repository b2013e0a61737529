"""Crossovers of permutations, in place. The items may be any distinct, hashable labels.

Each has two forms that give the same children. Items below 256 are crossed as bytes, where `translate` looks
up or deletes them all in one call; longer permutations are crossed by numpy.
"""

import struct
from collections.abc import Callable
from typing import Any

import numpy as np

from evoframe.compute.arrays import Indices
from evoframe.deap.chance import two_below
from evoframe.deap.genes import Individual, as_array, as_list, overwrite, warn_of
from evoframe.errors import InputError, short_repr

# From a parent, the other's stretch and the place where that starts, to a child.
Rule = Callable[[Any, Any, int], list[int]]

_BYTES = bytes(range(256))


def cxOrdered(ind1: Individual, ind2: Individual) -> tuple[Individual, Individual]:
    """Order crossover (Davis, 1985).

    Each gets a stretch of the other, followed by its own remaining items in their order from there on.

    Args:
        ind1: One parent, which becomes a child.
        ind2: The other parent, which becomes the other child.

    Example:
        >>> first, second = cxOrdered(list("abcde"), list("ecadb"))
        >>> "".join(sorted(first))
        'abcde'
    """
    start, last = two_below(len(ind1)) if len(ind1) > 1 else (0, -1)
    _cross("cxOrdered", ind1, ind2, start, last + 1, _ordered_bytes, _ordered_array)
    return ind1, ind2


def cxPartialyMatched(ind1: Individual, ind2: Individual) -> tuple[Individual, Individual]:
    """Partially matched crossover (Goldberg and Lingle, 1985).

    Each gets a stretch of the other; an item that would then come twice gives way to the one it displaced.

    Args:
        ind1: One parent, which becomes a child.
        ind2: The other parent, which becomes the other child.

    Example:
        >>> first, second = cxPartialyMatched([10, 20, 30, 40], [30, 10, 40, 20])
        >>> sorted(first)
        [10, 20, 30, 40]
    """
    start, stop = two_below(len(ind1) + 1) if len(ind1) > 1 else (0, 0)
    _cross("cxPartialyMatched", ind1, ind2, start, stop, _matched_bytes, _matched_array)
    return ind1, ind2


def _ordered_bytes(own: bytearray, stretch: bytearray, start: int) -> list[int]:
    stop = start + len(stretch)
    rest = (own[stop:] + own[:stop]).translate(None, bytes(stretch))
    return list(rest[len(own) - stop :] + stretch + rest[: len(own) - stop])


def _ordered_array(own: Indices, stretch: Indices, start: int) -> list[int]:
    stop = start + len(stretch)
    is_free = np.ones(len(own), bool)
    is_free[stretch] = False
    rest = np.concatenate((own[stop:], own[:stop]))
    rest = rest.compress(is_free[rest])
    child: list[int] = np.concatenate((rest[len(own) - stop :], stretch, rest[: len(own) - stop])).tolist()
    return child


def _matched_bytes(own: bytearray, stretch: bytearray, start: int) -> list[int]:
    stop = start + len(stretch)
    gives_way_to = bytes.maketrans(stretch, own[start:stop])
    for _ in range(
        (len(stretch) - 1).bit_length()
    ):  # each pass follows a chain of displacements twice as far
        gives_way_to = gives_way_to.translate(gives_way_to)
    child = own.translate(gives_way_to)
    child[start:stop] = stretch
    return list(child)


def _matched_array(own: Indices, stretch: Indices, start: int) -> list[int]:
    stop = start + len(stretch)
    gives_way_to = np.arange(len(own))
    gives_way_to[stretch] = own[start:stop]
    for _ in range((len(stretch) - 1).bit_length()):
        gives_way_to = gives_way_to[gives_way_to]
    items = gives_way_to[own]
    items[start:stop] = stretch
    child: list[int] = items.tolist()
    return child


def _cross(name: str, ind1: Any, ind2: Any, start: int, stop: int, on_bytes: Rule, on_array: Rule) -> None:
    first = ind1 if isinstance(ind1, list) else as_list(ind1)
    second = ind2 if isinstance(ind2, list) else as_list(ind2)
    packed = _packed(first, second) if first and type(first[0]) is int else None
    if not (parents := packed or _numbered(first, second)):
        _leave_to_deap(name, ind1, ind2)
        return
    one, other = parents
    rule = on_bytes if type(one) is bytearray else on_array
    child1, child2 = rule(one, other[start:stop], start), rule(other, one[start:stop], start)
    if not packed:
        child1, child2 = [first[number] for number in child1], [first[number] for number in child2]
    overwrite(ind1, child1)
    overwrite(ind2, child2)


def _numbered(first: list[Any], second: list[Any]) -> tuple[Any, Any] | None:
    """`_packed`, with each label's place in the first parent for its number."""
    try:
        numbers = {label: number for number, label in enumerate(first)}
        return _packed([numbers[label] for label in first], [numbers[label] for label in second])
    except (KeyError, TypeError):
        return None


def _packed(first: list[Any], second: list[Any]) -> tuple[Any, Any] | None:
    """Both parents as bytes or arrays; None unless they order the same distinct, small whole numbers."""
    if (size := len(first)) != len(second):
        return None
    try:
        if size <= len(_BYTES):
            one, other = bytearray(first), bytearray(second)
            absent = _BYTES.translate(None, one)
            are_alike = len(absent) + size == len(_BYTES) and absent == _BYTES.translate(None, other)
            return (one, other) if are_alike else None
        arrays = as_array(first, "q"), as_array(second, "q")
        is_present = np.zeros((2, size), bool)
        is_present[0][arrays[0]] = is_present[1][arrays[1]] = True
        return arrays if is_present.all() and (arrays[0] | arrays[1]).min() >= 0 else None
    except (IndexError, TypeError, ValueError, struct.error):
        return None


def _leave_to_deap(name: str, ind1: Any, ind2: Any) -> None:
    """DEAP crosses any small whole numbers, even if they repeat or the parents differ in length."""
    from deap import tools

    wanted = "both parents must order the same distinct, hashable items"
    try:
        first, second = getattr(tools, name)(as_list(ind1), as_list(ind2))
    except (IndexError, TypeError, ValueError):
        raise InputError(f"{wanted}, got {short_repr(ind1)} and {short_repr(ind2)}") from None
    warn_of(f"{wanted}, or {name} may lose or repeat some, as DEAP's does")
    overwrite(ind1, first)
    overwrite(ind2, second)
