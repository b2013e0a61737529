"""Check a selector's arguments."""

import functools
import math
import operator
from collections.abc import Iterable, Sequence
from typing import Any, get_args

import numpy as np

from evoframe.deap.genes import Individual
from evoframe.errors import InputError, short_repr
from evoframe.operators.selection.scaling import Curve, Scaling

_SURELY_FITS = 10**7  # picks
_SCALINGS, _CURVES = get_args(Scaling), get_args(Curve)


def as_sequence(individuals: Iterable[Individual]) -> Sequence[Individual]:
    """The individuals in a form that can be indexed, and not copied if they already are."""
    if isinstance(individuals, list | Sequence):
        return individuals
    if not isinstance(individuals, Iterable) and not hasattr(individuals, "__getitem__"):
        raise InputError(f"individuals must be a sequence, got {short_repr(individuals)}")
    return list(individuals)


def whole_number(name: str, value: Any) -> int:
    """An argument that counts something. As in DEAP, one below zero counts as zero."""
    try:
        return max(operator.index(value), 0)
    except TypeError:
        raise InputError(f"{name} must be a whole number, got {short_repr(value)}") from None


def members_and_count(individuals: Iterable[Individual], k: int) -> tuple[Sequence[Individual], int]:
    """The first two arguments of a selector that returns exactly `k` picks."""
    members, count = as_sequence(individuals), whole_number("k", k)
    if count and not members:
        raise InputError(f"there are no individuals to select {count} from")
    if count > _SURELY_FITS:
        try:
            np.empty(count, np.int64)
        except (MemoryError, ValueError):
            raise InputError(f"k is too large to hold in memory, got {count}") from None
    return members, count


def checked_options(selection: str, **options: Any) -> list[Any]:
    """The options' values, as the engine's selection class of this name reads them."""
    if all(_is_plainly_valid(name, options) for name in options):
        return list(options.values())
    try:
        return _as_declared(selection, **options)
    except TypeError:  # an option that cannot be hashed
        return _as_declared.__wrapped__(selection, **options)


def _is_plainly_valid(name: str, options: dict[str, Any]) -> bool:
    """Whether an option is valid as it stands, so that there is no need to load the engine."""
    value = options[name]
    if name in ("scaling", "curve"):
        return type(value) is str and value in (_SCALINGS if name == "scaling" else _CURVES)
    if name == "replace":
        return type(value) is bool
    if value is None:
        return "curve" not in options
    if isinstance(value, bool) or not isinstance(value, int | float | np.integer):
        return False
    if name != "pressure":
        return bool(0 < value < math.inf)
    if options.get("scaling") in ("proportional", "window"):
        return False
    return bool(1 <= value <= (2 if options.get("curve") == "linear" else 1000))


@functools.lru_cache(maxsize=64, typed=True)
def _as_declared(selection: str, **options: Any) -> list[Any]:
    """The declaration accepts other spellings, and words the errors."""
    from evoframe.operators.selection import methods as declarations

    checked = getattr(declarations, selection)(**options)
    return [getattr(checked, name) for name in options]
