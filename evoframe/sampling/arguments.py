"""Check what a caller gives the sampler, and bring it to the one form that the kernels take."""

import contextlib
import math
import numbers
import operator
import secrets
from typing import Any, TypeAlias

import numpy as np

from evoframe.compute.arrays import Floats, Indices
from evoframe.compute.kernels import kernel
from evoframe.compute.streams import draw_seed
from evoframe.errors import InputError, short_repr

Randomness: TypeAlias = int | np.integer[Any] | np.random.Generator | np.random.SeedSequence | None

MOST_WEIGHTS = 2**32 - 1  # the acceptance kernel multiplies their number by 32 random bits
_DOUBLE = np.dtype(np.float64)


def checked_weights(weights: Any) -> tuple[Floats, float]:
    """The weights as contiguous doubles, not copied if they already are, and the largest of them."""
    array = weights if _is_ready(weights) else _as_doubles(weights)
    top = largest(array)
    if not 0 <= top < math.inf:
        index = int(np.argmin((array >= 0) & (array < math.inf)))
        raise InputError(f"weights[{index}] must be finite and not negative, got {array[index]}")
    return array, top


def _is_ready(weights: Any) -> bool:
    """The usual case, where converting would be a tenth of a small call."""
    is_vector = type(weights) is np.ndarray and weights.dtype is _DOUBLE and weights.strides == (8,)
    return is_vector and len(weights) <= MOST_WEIGHTS


def _as_doubles(weights: Any) -> Floats:
    try:
        if type(weights) is not np.ndarray and np.ma.is_masked(weights):
            weights = weights.astype(np.float64).filled(math.nan)
        array = np.asarray(weights)
        if array.ndim == 1 and 0 < len(array) <= MOST_WEIGHTS and array.dtype.kind in "fiubO":
            return np.ascontiguousarray(array, np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"weights must be a flat sequence of real numbers, got {short_repr(weights)}"
        ) from error
    if array.ndim != 1 or array.dtype.kind not in "fiubO":
        raise InputError(f"weights must be a flat sequence of real numbers, got {short_repr(weights)}")
    if len(array):
        raise InputError(f"weights must number at most {MOST_WEIGHTS}, got {len(array)}")
    return np.empty(0)


@kernel
def largest(weights: Floats) -> float:
    """The largest weight; negative, infinite or NaN if any of them is."""
    # As unsigned integers, valid doubles keep their order and all others come above them. So one
    # vectorised maximum both validates and measures. Adding zero turns -0.0 into 0.0.
    top = np.uint64(0)
    for i in range(len(weights)):
        top = max(top, np.float64(weights[i] + 0.0).view(np.uint64))
    return np.uint64(top).view(np.float64)


def no_positive_weight(size: int) -> InputError:
    """The error for `size` weights that leave nothing to draw."""
    found = f"all {size} are zero" if size else "there are none"
    return InputError(f"weights must include a positive one, but {found}")


def room_for(count: int) -> Indices:
    """The array that `count` picks go into."""
    try:
        return np.empty(count, np.int64)
    except (MemoryError, ValueError) as error:
        raise InputError(f"k is too large to hold in memory, got {count}") from error


def whole_number(name: str, value: Any, least: int = 0) -> int:
    """An argument that counts something."""
    try:
        if (number := operator.index(value)) >= least and not isinstance(value, bool):
            return number
    except TypeError:
        pass
    raise InputError(f"{name} must be a whole number, at least {least}, got {short_repr(value)}")


def positive_number(name: str, value: Any) -> float:
    """An argument that is a finite number above zero."""
    with contextlib.suppress(OverflowError):
        if isinstance(value, numbers.Real) and not isinstance(value, bool) and 0 < float(value) < math.inf:
            return float(value)
    raise InputError(f"{name} must be a finite number above 0, got {short_repr(value)}")


def seed_from(rng: Randomness) -> np.uint64:
    """A kernel's seed. As in numpy, a number stands for `default_rng(number)` and None for fresh entropy."""
    if isinstance(rng, np.random.Generator):
        return draw_seed(rng)
    if rng is None:
        return np.uint64(secrets.randbits(64))
    try:
        return draw_seed(np.random.default_rng(rng))
    except (TypeError, ValueError) as error:
        raise InputError(
            f"rng must be a seed of 0 or more or a numpy Generator, got {short_repr(rng)}"
        ) from error
