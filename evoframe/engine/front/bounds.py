"""Which costs are dominated; and a few lower bounds that can stand for many costs in that test."""

import numpy as np

from evoframe.compute.arrays import Floats, Indices, Mask
from evoframe.compute.kernels import kernel

_MOST_PAIRS = 10**6  # beyond this, sorting two objectives is quicker than comparing all with all
_BLOCK = 256  # rivals that are compared without a branch


def covered(costs: Floats, rivals: Floats) -> Mask:
    """For each row, whether some rival is no worse in any objective."""
    if costs.shape[1] == 2 and len(costs) * len(rivals) > _MOST_PAIRS:
        firsts, seconds = rivals[rivals[:, 0].argsort(kind="stable")].T
        least = np.append(np.inf, np.minimum.accumulate(seconds))
        return np.asarray(least[firsts.searchsorted(costs[:, 0], "right")] <= costs[:, 1])
    is_covered = np.zeros(len(costs), np.bool_)
    _mark_covered(np.ascontiguousarray(costs), np.ascontiguousarray(rivals.T), is_covered)
    return is_covered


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
def _mark_covered(costs: Floats, columns: Floats, is_covered: Mask) -> None:
    excesses = np.empty(_BLOCK)
    for start in range(0, columns.shape[1], _BLOCK):
        for row in range(len(costs)):
            if is_covered[row]:
                continue
            for objective in range(len(columns)):
                cost, rivals = costs[row, objective], columns[objective, start : start + _BLOCK]
                covering = 0
                for rival in range(len(rivals)):
                    before = excesses[rival] if objective else 0.0
                    excess = excesses[rival] = 1.0 if rivals[rival] > cost else before
                    covering += excess == 0
                if not covering:
                    break
            is_covered[row] = covering > 0
