"""Check what a user's objective or constraint returned, and make it a table of floats."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from evoframe.compute.arrays import Array, Floats
from evoframe.errors import InputError, short_repr

_SEVERAL = "; for several objectives, give `sense` as a list, or `objectives=` in minimize and maximize"


@dataclass(frozen=True)
class Expectation:
    """`width` numbers for each genome from an objective; any number of them, as None, from a constraint."""

    subject: str
    width: int | None

    def row(self, returned: Any) -> Floats:
        """The values of one genome."""
        numbers = self._numbers(returned, "")
        if self.width is not None and numbers.size != self.width:
            hint = _SEVERAL if self.width == 1 and numbers.size > 1 else ""
            raise self._refusal("", short_repr(returned) + hint)
        return numbers.ravel()

    def table(self, returned: Any, count: int) -> Floats:
        """The values of `count` genomes, from a vectorised function."""
        each = f" for each of the {count} genomes in a batch"
        numbers = self._numbers(returned, each)
        table = numbers.reshape(count, -1) if count == 1 or numbers.shape == (count,) else numbers
        has_rows = table.ndim == 2 and len(table) == count
        if not has_rows or self.width not in (None, table.shape[1]):
            hint = _SEVERAL if has_rows and self.width == 1 else "; with `vectorized`, each row is one genome"
            if not has_rows and table.shape[1:] == (count,):
                hint += ", so join columns with numpy.column_stack"
            raise self._refusal(each, f"the shape {numbers.shape}{hint}")
        return table

    def _numbers(self, returned: Any, each: str) -> Floats:
        try:
            numbers = _as_numbers(returned)
        except (TypeError, ValueError, OverflowError):
            raise self._refusal(each, short_repr(returned)) from None
        if self.width is None and _has_truths(returned):
            # Read as a number, True would mean "violated", which is hardly what `x >= 2` meant.
            raise self._refusal(each, f"{short_repr(returned)}; write a <= b as a - b")
        return numbers.astype(np.float64)

    def _refusal(self, each: str, got: str) -> InputError:
        wanted = {None: "numbers that are at most 0 when it is met", 1: "one real number"}
        expected = wanted.get(self.width, f"{self.width} real numbers")
        return InputError(f"{self.subject} must return {expected}{each}, got {got}")


def _has_truths(returned: Any) -> bool:
    if isinstance(returned, list | tuple):  # numpy would turn those among numbers into numbers
        return any(map(_has_truths, returned))
    return not isinstance(returned, float) and np.asarray(returned).dtype.kind == "b"


def _as_numbers(returned: Any) -> Array:
    numbers = np.asarray(returned)
    if numbers.dtype.kind == "O" and not any(isinstance(item, str | bytes) for item in numbers.flat):
        return np.array([float(item) for item in numbers.flat]).reshape(numbers.shape)  # fractions, decimals
    if numbers.dtype.kind not in "biuf":
        raise TypeError
    mask = getattr(returned, "mask", None) if isinstance(returned, np.ndarray) else None
    return numbers if mask is None else np.where(mask, np.nan, numbers)  # what a mask hides is no value
