"""The user's own items, which a genome stores by their positions."""

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from evoframe.compute.arrays import Array
from evoframe.errors import InputError, short_repr
from evoframe.genomes.given import label_key, listed
from evoframe.genomes.nested import holds_genome


class Labels:
    def __init__(self, labels: Sequence[Any]) -> None:
        self._labels = labels

    @cached_property
    def array(self) -> Array:
        """A numeric one where that changes none of them."""
        labels, kinds = self._labels, {type(label) for label in self._labels}
        numeric = kinds == {float} or (kinds == {int} and max(map(abs, labels)) < 2**63)
        return np.array(labels) if numeric else np.fromiter(labels, object, len(labels))

    @cached_property
    def _positions(self) -> dict[Hashable, int]:
        return {label_key(label): position for position, label in reversed(list(enumerate(self._labels)))}

    def position(self, label: Any, gene: int | str, row: int) -> int:
        """Where a label first stands. `gene` and `row` are for the error."""
        if (position := self._positions.get(label_key(label))) is None:
            expected = short_repr(list(self._labels))
            raise InputError(
                f"gene {gene!r} of genome {row} must be one of {expected}, got {short_repr(label)}"
            )
        return position


def fixed(given: Any) -> tuple[Any, ...]:
    """Labels of which none is a genome."""
    labels = listed(given)
    for label in labels:
        if holds_genome(label):
            raise ValueError(
                f"cannot hold a genome, got {short_repr(label)}; for genes under a choice, "
                "write the choices as a plain list in Mixed"
            )
    return labels


def distinct(given: Any) -> tuple[Any, ...]:
    """Labels of which none repeats, with NumPy's scalars as Python's."""
    if isinstance(given, str):
        raise ValueError(f"must be a list, got {short_repr(given)}")
    labels = tuple(label.item() if _is_numpy_scalar(label) else label for label in fixed(given))
    seen: set[Hashable] = set()
    for label in labels:
        if isinstance(label, float) and label != label:
            raise ValueError("cannot hold NaN, which equals nothing")
        if label_key(label) in seen:
            raise ValueError(f"must all differ, but {short_repr(label)} appears twice")
        seen.add(label_key(label))
    return labels


def _is_numpy_scalar(label: Any) -> bool:
    return isinstance(label, np.generic) and label.dtype.kind in "biufU"
