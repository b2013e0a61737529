"""Bits, spins, choices and whole numbers alike, as genes that take one of a few values in no order."""

import functools
from typing import cast

import numpy as np

from evoframe.compute.arrays import Array, Indices
from evoframe.compute.kernels import kernel
from evoframe.compute.streams import next_below
from evoframe.core.space import Space
from evoframe.genomes.bits import TwoValued
from evoframe.genomes.box import CONTINUOUS, WHOLE, Bounded, Box

_MOST_VALUES = 2**16  # of one gene

LOW, COUNT, STRIDE, FIRST = range(4)  # a gene's values; FIRST counts those of all the genes before it


def has_few_values(space: Space) -> bool:
    return _is_few(cast(Bounded, space).box) if space.has("bounded") else space.has("two_valued")


@functools.lru_cache(maxsize=8)
def _is_few(box: Box) -> bool:
    return bool(((box.kinds != CONTINUOUS) & (box.highs < box.lows + _MOST_VALUES)).all())


def has_more_than_bits(space: Space) -> bool:
    """Whether a gene has more than two values."""
    return space.has("bounded") and _widest_spans(cast(Bounded, space).box)[0] > 1


def may_be_counts(space: Space) -> bool:
    """Whether a gene has more than two values in an order, which may or may not mean something."""
    return space.has("bounded") and _widest_spans(cast(Bounded, space).box)[1] > 1


@functools.lru_cache(maxsize=8)
def _widest_spans(box: Box) -> tuple[float, float]:
    """Of all genes, and of the whole numbers."""
    spans = box.highs - box.lows
    return float(spans.max()), float(spans[box.kinds == WHOLE].max(initial=0))


def value_table(space: Space) -> Indices:
    """A row for each gene, which must have few values. The array is shared."""
    if space.has("two_valued"):
        return _two_values(space.genes, cast(TwoValued, space).off)
    return _values_in(cast(Bounded, space).box)


@functools.lru_cache(maxsize=8)
def _two_values(genes: int, off: int) -> Indices:
    return _table(np.full(genes, off), np.full(genes, 2), 1 - off)


@functools.lru_cache(maxsize=8)
def _values_in(box: Box) -> Indices:
    return _table(box.lows, box.highs - box.lows + 1, 1)


def _table(lows: Array, counts: Array, stride: int) -> Indices:
    columns = (lows, counts, np.full(len(lows), stride), counts.cumsum() - counts)
    return np.stack(columns, axis=1).astype(np.int64)


@kernel
def next_other(state: np.uint64, values: Indices, gene: int, value: int | np.int64) -> tuple[np.uint64, int]:
    """The next state, and another of the gene's values, if it has one."""
    low, count, stride = values[gene, LOW], values[gene, COUNT], values[gene, STRIDE]
    if count <= 2:
        return state, 2 * low + (count - 1) * stride - value
    state, ahead = next_below(state, count - 1)
    return state, low + ahead + (low + ahead >= value)
