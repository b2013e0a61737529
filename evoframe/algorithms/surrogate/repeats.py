"""Which rows are the same, byte for byte."""

import numpy as np

from evoframe.compute.arrays import Array, Mask


def are_among(rows: Array, others: Array) -> Mask:
    found: Mask = (_as_bytes(rows)[:, None] == _as_bytes(others)).any(axis=1)
    return found


def are_first(rows: Array) -> Mask:
    """Whether each row is the first of its kind."""
    is_first = np.zeros(len(rows), np.bool_)
    is_first[np.unique(_as_bytes(rows), return_index=True)[1]] = True
    return is_first


def _as_bytes(rows: Array) -> Array:
    return np.ascontiguousarray(rows).view(f"V{rows.itemsize * rows.shape[1]}")[:, 0]
