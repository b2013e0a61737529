"""Any number of reference directions, spread over the unit simplex."""

import functools
import itertools
import math

import numpy as np

from evoframe.compute.arrays import Floats

_CANDIDATES = 2000  # for the gaps, besides two for each


@functools.lru_cache(maxsize=8)
def reference_directions(objectives: int, count: int) -> Floats:
    """Rows that sum to 1: the finest lattice that fits (Das and Dennis, 1998), and the rest in its gaps.

    A coarse lattice lies wholly on the boundary, so a second, of half the size, goes inside it (Deb and
    Jain, 2014). The array is shared, and read-only.
    """
    divisions = _most_divisions(objectives, count)
    points = _lattice(objectives, divisions)
    if 0 < divisions < objectives and len(points) < count:
        inner = _lattice(objectives, _most_divisions(objectives, count - len(points)))
        points = np.concatenate((points, (inner + 1 / objectives) / 2))
    points = np.concatenate((points, _in_gaps(points, count - len(points))))
    points.flags.writeable = False
    return points


def _most_divisions(objectives: int, count: int) -> int:
    return next(h for h in itertools.count() if math.comb(h + objectives, h + 1) > count)


def _lattice(objectives: int, divisions: int) -> Floats:
    """Every way to share out `divisions` equal parts; without divisions, the centre."""
    if not divisions:
        return np.full((1, objectives), 1 / objectives)
    slots = divisions + objectives - 1
    bars = np.array(list(itertools.combinations(range(slots), objectives - 1)))
    return np.asarray((np.diff(bars, prepend=-1, append=slots) - 1) / divisions)


def _in_gaps(points: Floats, count: int) -> Floats:
    """One point after another, each the candidate that is farthest from all before it."""
    if not count:
        return points[:0]
    candidates = -np.log1p(-np.random.default_rng(0).random((_CANDIDATES + 2 * count, points.shape[1])))
    candidates /= candidates.sum(axis=1, keepdims=True)
    gaps = np.full(len(candidates), np.inf)
    chosen = list(points)
    for place in range(len(points) + count):
        if place >= len(points):
            chosen.append(candidates[gaps.argmax()])
        np.minimum(gaps, np.square(candidates - chosen[place]).sum(axis=1), out=gaps)
    return np.array(chosen[len(points) :])
