"""Evenly spaced values, exactly as they would be typed: 0.3, and not 0.30000000000000004."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from evoframe.compute.arrays import Array, Floats

_EXACT = 2**53  # float64 holds every whole number up to here
_SLACK = Fraction(1, 10**9)  # of a step; with a step such as pi / 4, the last value may just pass the bound


def _meant(number: float) -> Fraction:
    """The decimal that was typed, or else a simple fraction that rounds to the number, as 1/3 does."""
    if isinstance(number, int) or float(f"{number:.12g}") == number:
        return Fraction(repr(number))
    simple = Fraction(number).limit_denominator(10**6)
    return simple if float(simple) == number else Fraction(repr(number))


def last_position(low: float, high: float, step: float) -> int:
    """How many steps fit between the bounds."""
    return math.floor((_meant(high) - _meant(low)) / _meant(step) + (0 if isinstance(step, int) else _SLACK))


def _axis(low: float, high: float, step: float) -> tuple[int, int, int, int]:
    """The first value and the step as numerators, their denominator, and the last position."""
    first, stride = _meant(low), _meant(step)
    denominator = math.lcm(first.denominator, stride.denominator)
    return int(first * denominator), int(stride * denominator), denominator, last_position(low, high, step)


class StepGrid:
    """The values `low + position * step` up to `high`. Each of the three is one number, or one for each gene.

    A value is one division of whole numbers, so it is rounded once, to the float that its decimal gives.
    """

    def __init__(self, low: Any, high: Any, step: Any) -> None:
        self._low, self._high, self._step = (np.array(each, float) for each in (low, high, step))
        axes = [
            _axis(*gene) for gene in np.broadcast(*(np.array(each, object) for each in (low, high, step)))
        ]
        largest = max(max(abs(first) + last * stride, stride, under) for first, stride, under, last in axes)
        # Python's own integers are slower, but divide just as exactly at any size.
        self._first, self._stride, self._denominator, last = np.array(
            axes, np.int64 if largest <= _EXACT else object
        ).T
        self.last: Floats = last.astype(float)

    def values(self, positions: Array) -> Floats:
        numerators = self._first + positions.astype(np.int64) * self._stride
        return np.asarray(np.minimum((numerators / self._denominator).astype(float, copy=False), self._high))

    def positions(self, values: Floats) -> Floats:
        """Those of the nearest values. NaN stays NaN."""
        with np.errstate(over="ignore"):
            steps = np.rint((values - self._low) / self._step)
        return np.asarray(np.clip(steps, 0, self.last) + 0.0)  # not -0.0, whose bytes differ
