"""A symmetric matrix with an empty diagonal, stored whole or by its entries that are not zero."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from evoframe.compute.arrays import Array, Floats

_STRIP = 2**17  # entries that numpy handles at a time, so that its temporaries stay in the cache
LEAST_DENSITY, _LEAST_DEGREE = 1 / 16, 64  # from here on, a whole row in vectors beats a list of its entries

EntryRule: TypeAlias = Callable[[Array, Array, Array], Array]  # of rows, columns and weights, which broadcast


class Rows(NamedTuple):
    """Indices are unsigned, which spares every look-up Numba's test for a negative one."""

    starts: Array  # uint64; the entries of a row are starts[row] to starts[row + 1]. Empty if dense
    columns: Array  # uint32
    weights: Array  # the square matrix if dense

    @property
    def is_dense(self) -> bool:
        return self.weights.ndim == 2

    @property
    def size(self) -> int:
        return len(self.weights) if self.is_dense else len(self.starts) - 1

    def row(self, row: int) -> tuple[Array, Array]:
        """The columns and the weights of a row's entries."""
        if self.is_dense:
            columns = self.weights[row].nonzero()[0]
            return columns, self.weights[row, columns]
        entries = slice(self.starts[row], self.starts[row + 1])
        return self.columns[entries], self.weights[entries]

    def mapped(self, rule: EntryRule) -> "Rows":
        """The matrix of `rule`'s results, as narrow as they allow. A sparse one gets no new entries."""
        weights = np.concatenate([narrowed(rule(*entries)) for _, entries in self._strips()])
        if self.is_dense:
            np.fill_diagonal(weights, 0)
        return self._replace(weights=weights)

    def reduced(self, operation: np.ufunc, rule: EntryRule) -> Floats:
        """For each row, `operation` over 0 and `rule`'s results. A weight of zero must give zero."""
        totals = np.zeros(self.size)
        for rows, entries in self._strips():
            values = rule(*entries)
            if self.is_dense:
                totals[rows] = operation.reduce(values, axis=1, dtype=np.float64, initial=0)
            elif len(values):
                filled = rows.start + np.diff(self.starts[rows.start : rows.stop + 1]).nonzero()[0]
                places = (self.starts[filled] - self.starts[rows.start]).astype(np.int64)
                totals[filled] = operation(operation.reduceat(values, places, dtype=np.float64), 0)
        return totals

    def listed(self) -> "Rows":
        """Stored by the entries that are not zero, each row's in the order that they have."""
        counts, columns, weights = [], [], []
        for rows, (owners, places, values) in self._strips():
            kept = values != 0
            owners, places = (np.broadcast_to(each, values.shape)[kept] for each in (owners, places))
            counts.append(np.bincount(owners - rows.start, minlength=rows.stop - rows.start))
            columns.append(places.astype(np.uint32))
            weights.append(values[kept])
        starts = np.concatenate([[0], *counts]).cumsum().astype(np.uint64)
        return Rows(starts, np.concatenate(columns), np.concatenate(weights))

    def compacted(self) -> "Rows":
        """Stored in the way that suits its number of entries; if listed, each row's in rising order."""
        if self.is_dense:
            return self if suits_dense(self.size, np.count_nonzero(self.weights)) else self.listed()
        starts, columns, weights = self.listed()
        owners = np.repeat(np.arange(self.size), np.diff(starts).astype(np.int64))
        order = np.argsort(owners * self.size + columns, kind="stable")
        return Rows(starts, columns[order], weights[order])

    def _strips(self) -> Iterator[tuple[slice, tuple[Array, Array, Array]]]:
        height = max(1, _STRIP * self.size // max(1, self.weights.size))
        for first in range(0, self.size, height):
            rows = slice(first, min(first + height, self.size))
            numbers = np.arange(rows.start, rows.stop)
            if self.is_dense:
                yield rows, (numbers[:, None], np.arange(self.size), self.weights[rows])
            else:
                starts = self.starts[rows.start : rows.stop + 1].astype(np.int64)
                entries = slice(starts[0], starts[-1])
                yield rows, (numbers.repeat(np.diff(starts)), self.columns[entries], self.weights[entries])


def dense_rows(matrix: Array) -> Rows:
    return Rows(np.empty(0, np.uint64), np.empty(0, np.uint32), matrix)


def suits_dense(size: int, entries: int | np.integer) -> bool:
    """Whether a matrix with this many entries, in both triangles, is best stored whole."""
    return bool(entries >= size * max(_LEAST_DEGREE, LEAST_DENSITY * size))


def strips(size: int) -> list[slice]:
    """The rows of a square matrix, a few at a time."""
    height = max(16, _STRIP // max(1, size))
    return [slice(first, min(first + height, size)) for first in range(0, size, height)]


def narrowed(numbers: Array) -> Array:
    """The same numbers in the narrowest integers that hold them and their negatives, or else as they are."""
    largest = max(-float(numbers.min(initial=0)), float(numbers.max(initial=0)))
    widths: tuple[Any, ...] = (np.int8, np.int16, np.int32)
    for width in widths:
        if largest <= np.iinfo(width).max:
            whole = numbers.astype(width)
            return whole if numbers.dtype.kind != "f" or np.array_equal(whole, numbers) else numbers
    return numbers
