"""A model in bits and whole numbers, so that kept fields never drift: cost = sum(a x) + sum(b x x)."""

import math
from typing import Any, NamedTuple

import numpy as np

from evoframe.compute.arrays import Array, Floats
from evoframe.compute.kernels import kernel
from evoframe.problems.spin.rows import Rows

_FINEST = 2.0**-58  # of the largest field, so that a few of them add up within int64
_FINE_ENOUGH = 16  # steps in a typical coupling, when couplings are rounded to 16 bits


class BitModel(NamedTuple):
    """A bit's field is the cost of having it on: `linear`, plus `step` times the rows of those that are."""

    starts: Array
    columns: Array
    weights: Array
    linear: Array  # in the type of the fields, the narrowest that holds them
    step: int
    unit: float  # of a field, in the problem's value
    is_exact: bool  # or at least finer than a float

    @property
    def flip_time(self) -> float:
        """Roughly, in ns."""
        if self.weights.ndim == 2:
            return 20 + len(self.linear) * (self.linear.itemsize + self.weights.itemsize) / 60
        return 20 + len(self.weights) / len(self.linear)


def bit_model(rows: Rows, scale: float, linear: Floats, exact: bool) -> BitModel:
    """The model with b = `scale` × `rows`. Unless `exact`, couplings may be rounded to 16 or 32 bits."""
    linear = linear / abs(scale)
    reach = float((rows.reduced(np.add, lambda _row, _column, weight: np.abs(weight)) + np.abs(linear)).max())
    strongest = max(-float(rows.weights.min(initial=0)), float(rows.weights.max(initial=0)))
    finest = max(reach * _FINEST, 5e-324)
    grain = _common_divisor(rows.weights) if strongest else reach or 1.0
    divides = grain >= finest and (exact or strongest < 2**15 * grain)
    if not divides:
        grain = finest if exact else max(finest, _coarse_grain(rows.weights, strongest))
    if divides and strongest and rows.weights.dtype.kind == "i":
        rows = rows if grain == 1 else rows.mapped(lambda _row, _column, weight: weight // int(grain))
    else:
        rows = rows.mapped(lambda _row, _column, weight: np.rint(weight / grain).astype(np.int64))
    linear = linear / grain
    step, width = _step_and_width(linear, reach / grain + rows.size, exact)
    whole = np.rint(linear * step).astype(width)
    is_exact = exact or (divides and np.array_equal(whole, linear * step))
    unit = max(abs(scale) * grain / step, 5e-324)
    return BitModel(*rows, whole, step if scale > 0 else -step, unit, is_exact)


def _common_divisor(weights: Array) -> float:
    """Of whole weights the greatest; of others the weakest, if it divides them all; or else 0."""
    divisor, flat = 0.0, weights.ravel()
    for part in np.array_split(flat, 1 + len(flat) // 2**17):
        if divisor == 1 and part.dtype.kind == "i":
            break
        if not part.any() or (divisor and _divides(divisor, part)):
            continue
        sizes = np.abs(np.append(part[part != 0], [divisor] if divisor else []))
        is_whole = sizes.max() < 2**53 and _divides(1.0, sizes)
        divisor = float(np.gcd.reduce(sizes.astype(np.int64)) if is_whole else sizes.min())
        if not _divides(divisor, sizes):
            return 0.0
    return divisor


def _divides(divisor: float, weights: Array) -> bool:
    if weights.dtype.kind == "i":
        return np.array_equal(weights // int(divisor) * int(divisor), weights)
    with np.errstate(over="ignore"):
        return np.array_equal(np.rint(weights / divisor) * divisor, weights)


def _coarse_grain(weights: Array, strongest: float) -> float:
    sample = np.abs(weights.ravel()[:: 1 + weights.size // 10_007].astype(np.float64))
    typical = float(np.median(sample[sample > 0])) if sample.any() else strongest
    return strongest / (2**15 - 1 if typical * 2**15 >= _FINE_ENOUGH * strongest else 2**31 - 1)


def _step_and_width(linear: Floats, reach: float, exact: bool) -> tuple[int, Any]:
    """How many steps of a field make one of a coupling, and the integers that then hold any field."""
    for step in (1, 2, 4):
        if _divides(1.0, linear * step):
            return step, next(
                each for each in (np.int16, np.int32, np.int64) if reach * step < np.iinfo(each).max
            )
    bits, width = (30, np.int32) if reach < 2**30 and not exact else (58, np.int64)
    return 1 << max(0, bits - math.ceil(math.log2(reach))), width


@kernel
def local_fields(model: BitModel, genes: Array, on: int) -> Array:
    fields = model.linear.copy()
    for site in range(len(genes)):
        if genes[site] == on:
            add_row(model.starts, model.columns, model.weights, site, model.step, fields)
    return fields


@kernel
def add_row(starts: Array, columns: Array, weights: Array, site: int, factor: int, fields: Array) -> None:
    """Numba compiles only the branch that fits the weights."""
    if weights.ndim == 2:
        for other in range(len(fields)):
            fields[other] += factor * weights[site, other]
    else:
        for bond in range(starts[site], starts[site + 1]):
            fields[columns[bond]] += factor * weights[bond]


@kernel
def weight_between(starts: Array, columns: Array, weights: Array, site: int, other: int) -> np.int64:
    """Listed rows must be in rising order."""
    if weights.ndim == 2:
        return np.int64(weights[site, other])
    low, high = np.int64(starts[site]), np.int64(starts[site + 1])
    while low < high:
        middle = (low + high) >> 1
        if columns[middle] == other:
            return np.int64(weights[middle])
        low, high = (middle + 1, high) if columns[middle] < other else (low, middle)
    return np.int64(0)
