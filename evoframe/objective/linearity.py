"""Find out which of the user's equalities are linear, by calling them on a few genomes."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from evoframe.compute.arrays import Floats, Genomes
from evoframe.genomes.box import CONTINUOUS, Bounded

_ROUNDING = 1e-9  # the share of its terms by which a linear function may seem not to be
_MOST_COEFFICIENTS = 4_000_000  # with more, a projection would take longer than most objectives
_GENES_AT_ONCE = 256


class Linear(NamedTuple):
    """A function of stored genomes, with a row of slopes for each of its values."""

    origin: Floats
    at_origin: Floats
    slopes: Floats
    slack: Floats  # what rounding may add to each value

    def values(self, genomes: Genomes) -> Floats:
        """Not by BLAS, whose rounding depends on its threads."""
        values: Floats = np.einsum("ng,vg->nv", genomes - self.origin, self.slopes) + self.at_origin
        return values


def as_linear(function: Callable[[Genomes], Floats], space: Bounded) -> Linear | None:
    """It takes 3 genomes to see that a function is curved, and at most `genes + 6` in all.

    A function that fails is left for the evaluations to report. It may only need the objective called first.
    """
    with suppress(Exception), np.errstate(all="ignore"):
        return _measured(function, space)
    return None


def _measured(function: Callable[[Genomes], Floats], space: Bounded) -> Linear | None:
    box, genomes = space.box, space.sample(6, np.random.default_rng(0))
    line, checks = genomes[:3], genomes[3:]
    line[2] = np.where(box.kinds == CONTINUOUS, line[2], line[0])
    line[1] = line[0] / 2 + line[2] / 2
    first, middle, last = values = function(line)
    is_straight = abs(first - 2 * middle + last) <= _ROUNDING * abs(values).max(axis=0)
    if not is_straight.all() or (first == last).all() or len(first) * space.genes > _MOST_COEFFICIENTS:
        return None
    origin, slopes = line[0], np.zeros((len(first), space.genes))
    ends = np.where(origin - box.lows > box.highs - origin, box.lows, box.highs)  # long steps round least
    free = np.flatnonzero(box.highs > box.lows)
    for genes in np.split(free, range(_GENES_AT_ONCE, len(free), _GENES_AT_ONCE)):
        moved = np.tile(origin, (len(genes), 1))
        moved[np.arange(len(genes)), genes] = ends[genes]
        changes = function(moved) - first
        changes[abs(changes) < 1e-14 * abs(values).max(axis=0)] = 0  # so that sparse rules stay sparse
        slopes[:, genes] = changes.T / (ends - origin)[genes]
    slack = _ROUNDING * (abs(first) + (abs(slopes) * (box.highs - box.lows)).sum(axis=1))
    linear = Linear(origin, first, slopes, slack)
    is_sound = np.isfinite(slack).all() and (abs(function(checks) - linear.values(checks)) <= slack).all()
    return linear if is_sound else None
