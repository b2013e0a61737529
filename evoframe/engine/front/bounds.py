"""Which costs are dominated; and a few lower bounds that can stand for many costs in that test."""

import numpy as np

from evoframe.compute.arrays import Floats, Indices, Mask
from evoframe.compute.kernels import kernel

_MOST_PAIRS = 10**6  # beyond this, sorting two objectives is quicker than comparing all with all
_BLOCK = 63  # rows that are tested together, as the bits of a word; six halvings find a place among them


def covered(costs: Floats, rivals: Floats) -> Mask:
    """For each row, whether some rival is no worse in any objective."""
    if costs.shape[1] == 2 and len(costs) * len(rivals) > _MOST_PAIRS:
        firsts, seconds = rivals[rivals[:, 0].argsort(kind="stable")].T
        least = np.append(np.inf, np.minimum.accumulate(seconds))
        return np.asarray(least[firsts.searchsorted(costs[:, 0], "right")] <= costs[:, 1])
    # The smaller side is sorted. With the signs turned round, to be covered is to cover.
    return _compared(costs, rivals)[0] if len(costs) <= len(rivals) else _compared(-rivals, -costs)[1]


def _compared(costs: Floats, rivals: Floats) -> tuple[Mask, Mask]:
    """The rows that some rival covers, and the rivals that cover some row."""
    marks = np.zeros(len(costs), np.bool_), np.zeros(len(rivals), np.bool_)
    ladders, above = np.empty((costs.shape[1], _BLOCK)), np.empty((costs.shape[1], _BLOCK + 1), np.int64)
    _mark(np.ascontiguousarray(costs), np.ascontiguousarray(rivals.T), ladders, above, *marks)
    return marks


def coarsened(bounds: Floats, most: int, members: Floats) -> Floats:
    """At most so many rows that cover all of `bounds`: neighbours give way to their least in each objective.

    Such a corner keeps new members out although no genome has it. So corners that reach into the present
    front are made last, and before them those of the closest pairs.
    """
    while len(bounds) > most:
        scaled = bounds / np.maximum(np.ptp(members, axis=0), 1e-15 * abs(bounds).max(axis=0) + 1e-300)
        first, second = _neighbours(scaled)
        corners = np.minimum(bounds[first], bounds[second])
        order = np.lexsort((abs(scaled[first] - scaled[second]).sum(axis=1), covered(-corners, -members)))
        merged = order[: -(-len(order) // 2)]
        bounds = np.concatenate((corners[merged], np.delete(bounds, [first[merged], second[merged]], axis=0)))
    return bounds


def _neighbours(points: Floats) -> Indices:
    """Two rows of partners: the leaves of a k-d tree over the largest power of two that there is."""
    groups = np.arange(2 ** (len(points).bit_length() - 1))[None]
    while groups.shape[1] > 2:
        axes = np.ptp(points[groups.T], axis=0).argmax(axis=1)
        order = points[groups, axes[:, None]].argsort(axis=1, kind="stable")
        groups = np.take_along_axis(groups, order, axis=1).reshape(2 * len(groups), -1)
    return groups.T


@kernel
def _mark(
    costs: Floats, columns: Floats, ladders: Floats, above: Indices, is_covered: Mask, covers: Mask
) -> None:
    """A block's costs are sorted into `ladders`. `above` has, for each rung, the rows from there upward."""
    for start in range(0, len(costs), _BLOCK):
        block = costs[start : start + _BLOCK]
        for objective in range(len(columns)):
            for rung in range(_BLOCK):
                ladders[objective, rung], above[objective, rung + 1] = np.inf, 0
            for row in range(len(block)):
                cost, rung = block[row, objective], 0
                for other in range(len(block)):
                    rung += (block[other, objective] < cost) | (
                        (block[other, objective] == cost) & (other < row)
                    )
                ladders[objective, rung], above[objective, rung] = cost, 1 << row
            for rung in range(_BLOCK - 1, -1, -1):
                above[objective, rung] |= above[objective, rung + 1]
        found = 0
        for rival in range(columns.shape[1]):
            rows = -1
            for objective in range(len(columns)):
                rung = 0
                for stride in (32, 16, 8, 4, 2, 1):
                    rung += stride * (ladders[objective, rung + stride - 1] < columns[objective, rival])
                rows &= above[objective, rung]
            found |= rows
            covers[rival] |= rows != 0
        for row in range(len(block)):
            is_covered[start + row] = found >> row & 1
